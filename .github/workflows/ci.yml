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
      - run: rustup update stable
      - run: .ci/run

  tests:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - run: cargo test --all-features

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
