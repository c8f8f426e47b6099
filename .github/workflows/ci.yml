name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - run: rustup update stable
      - run: .ci/run

  semver:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - run: rustup update stable && cargo install --locked cargo-semver-checks
      # From 0.1 to 0.2 Cargo would allow any break, so the release is checked as a minor one.
      - run: cargo semver-checks --baseline-rev bfa0bcc --release-type minor

  tests:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest, ubuntu-24.04-arm]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - run: cargo test --all-features

  x86-32:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable && rustup target add i686-unknown-linux-gnu
      - run: sudo apt-get update && sudo apt-get install -y gcc-multilib
      - run: cargo test --target i686-unknown-linux-gnu

  bare-metal:
    runs-on: ubuntu-latest
    strategy:
      matrix:
        target: [x86_64-unknown-none, aarch64-unknown-none-softfloat, thumbv7em-none-eabi]
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable && rustup target add ${{ matrix.target }}
      - run: >-
          cargo rustc --lib --target ${{ matrix.target }} --no-default-features
          --features arithmetic,greedy -- -D warnings

  webassembly:
    runs-on: ubuntu-latest
    defaults:
      run:
        working-directory: tests/wasm
    env:
      RUSTFLAGS: -C target-feature=+simd128 -D warnings
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable && rustup target add wasm32-unknown-unknown
      - run: cargo clippy --target wasm32-unknown-unknown
      - run: cargo build --release --target wasm32-unknown-unknown
      - run: node run.mjs target/wasm32-unknown-unknown/release/huffstream_wasm_test.wasm

  oldest-rust:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.89 --profile minimal
      - run: cargo +1.89 check --all-features
