// node run.mjs MODULE.wasm          tests the simd128 back end against the portable one
// node run.mjs MODULE.wasm FILE...  times both on the files

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { basename } from "node:path";

const [modulePath, ...files] = process.argv.slice(2);
const wasm = (await WebAssembly.instantiate(readFileSync(modulePath))).instance.exports;
const [PORTABLE, SIMD] = [0, 1];

function setInput(bytes) {
  // A call can grow the memory, which detaches its old buffer.
  const address = wasm.input(bytes.length);
  new Uint8Array(wasm.memory.buffer, address, bytes.length).set(bytes);
}

function convert(bytes, code) {
  setInput(bytes);
  const len = code();
  return Buffer.from(new Uint8Array(wasm.memory.buffer, wasm.output(), len));
}

const compress = (bytes, backend, setting) => convert(bytes, () => wasm.compress(backend, setting));
const decompress = (bytes, backend) => convert(bytes, () => wasm.decompress(backend));

/** The plain bytes of each golden stream, whose checks the decoder has verified. */
function decodeGoldenStreams() {
  const folder = new URL("../format/golden/", import.meta.url);
  // Only the message codec reads streams without an end mark.
  const names = readdirSync(folder).filter((name) => /^(?!messages).*\.huff$/.test(name));
  assert(names.length > 0);
  return names.map((name) => {
    const coded = readFileSync(new URL(name, folder));
    const plain = decompress(coded, SIMD);
    assert(plain.equals(decompress(coded, PORTABLE)), name);
    return [name, plain];
  });
}

/** Skewed bytes over alphabets of every group width, and rising numbers of every element width. */
function* generatedInputs() {
  let state = 1;
  const random = () => (state = (state * 48271) % 0x7fffffff) / 0x7fffffff;
  for (const len of [63, 2049, 70_001]) {
    for (const alphabet of [2, 5, 16, 40, 100, 256]) {
      const skewed = () => 255 - Math.floor(alphabet * random() ** 3);
      yield [`${len} of ${alphabet} values`, Buffer.from(Array.from({ length: len }, skewed))];
    }
    for (const Type of [Uint8Array, Int16Array, Int32Array, Float32Array, Float64Array]) {
      const numbers = Type.from({ length: len }, (_, i) => 3 * i + 20 * random());
      yield [`${Type.name} of ${len}`, Buffer.from(numbers.buffer)];
    }
  }
}

function test() {
  const inputs = [...decodeGoldenStreams(), ...generatedInputs()];
  for (const [name, plain] of inputs) {
    for (let setting = 0; setting < wasm.setting_count(); setting++) {
      const coded = compress(plain, SIMD, setting);
      assert(coded.equals(compress(plain, PORTABLE, setting)), `${name}, setting ${setting}`);
      assert(decompress(coded, SIMD).equals(plain), `${name}, setting ${setting}`);
    }
  }
  console.log(`simd128 agrees with portable on ${inputs.length} inputs`);
}

/** MB/s in the best round. The first ones also give the engine time to optimise. */
function speed(input, plainLen, code) {
  const MILLISECONDS = 150;
  setInput(input);
  let best = Infinity;
  for (const end = performance.now() + MILLISECONDS; performance.now() < end; ) {
    const start = performance.now();
    code();
    best = Math.min(best, performance.now() - start);
  }
  return plainLen / best / 1000;
}

function time() {
  const row = (label, cells) => console.log(label.padEnd(16) + cells.map((cell) => cell.padStart(17)).join(""));
  const rounded = (speeds) => speeds.map((speed) => speed.toFixed(0));
  row("MB/s", ["portable encode", "decode", "simd128 encode", "decode"]);
  let means = [1, 1, 1, 1];
  for (const file of files) {
    const plain = readFileSync(file);
    const coded = compress(plain, SIMD, 0);
    const speeds = [PORTABLE, SIMD].flatMap((backend) => [
      speed(plain, plain.length, () => wasm.compress(backend, 0)),
      speed(coded, plain.length, () => wasm.decompress(backend)),
    ]);
    row(basename(file), rounded(speeds));
    means = means.map((mean, i) => mean * speeds[i] ** (1 / files.length));
  }
  row("geometric mean", rounded(means));
}

if (files.length > 0) time();
else test();
