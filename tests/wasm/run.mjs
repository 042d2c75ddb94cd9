// @ts-check
// Runs the cases of the module that is built from this crate: node run.mjs FILE.wasm

import { readFileSync } from "node:fs";

/**
 * @typedef {object} Exports
 * @property {WebAssembly.Memory} memory
 * @property {() => number} case_count
 * @property {(index: number) => void} run_case
 * @property {() => number} report_start
 * @property {() => number} report_length
 */

// It is given no imports, so it can need none.
const { instance } = await WebAssembly.instantiate(readFileSync(process.argv[2]), {});
const tests = /** @type {Exports} */ (instance.exports);

/** @returns {string} The name of the last case, and the message of its panic. */
function report() {
  const [start, length] = [tests.report_start(), tests.report_length()];
  return new TextDecoder().decode(new Uint8Array(tests.memory.buffer, start, length));
}

for (let index = 0; index < tests.case_count(); index++) {
  try {
    tests.run_case(index);
  } catch (trap) {
    console.error(trap);
    console.error(`FAILED ${report()}`);
    process.exit(1);
  }
  console.log(`ok ${report()}`);
}
