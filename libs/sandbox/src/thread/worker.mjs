// The thread in which QuickJS runs. It is plain JavaScript, because Node starts it without the build.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { createContext, Script } from 'node:vm';
import { workerData } from 'node:worker_threads';
import quickJsVariant from '@jitl/quickjs-wasmfile-release-sync';
import { newQuickJSWASMModuleFromVariant, newVariant } from 'quickjs-emscripten-core';

const PAGE_BYTES = 65_536;
const INITIAL_BYTES = 16 * 1024 * 1024;
const STACK_BYTES = 256 * 1024;

const { port, signal, memoryBytes, outputBytes } = workerData;
const API = ['values.js', 'spin.js', 'java.js', 'main.js']
  .map((file) => readFileSync(new URL(`guest/${file}`, import.meta.url), 'utf8'))
  .join('\n');

// QuickJS does not count the work of its built-in functions. The time limit of `vm` stops them.
const timed = createContext({ work: undefined });
const callWork = new Script('work()');

// Engines share the compiled code, so a new one is as fast as the one that it replaces.
const wasmFile = createRequire(import.meta.url).resolve('@jitl/quickjs-wasmfile-release-sync/wasm');
const wasmModule = new WebAssembly.Module(readFileSync(wasmFile));

const WARM_UP = JSON.stringify({
  source: 'n + 1',
  variables: [['n', '1']],
  locals: [],
  now: 0,
  seed: [1, 2, 3, 4],
});

let engine;
let isWarm = false;

/** QuickJS's own memory limit applies to each allocation, so the WebAssembly memory has the limit. */
async function loadEngine() {
  const memory = new WebAssembly.Memory({
    initial: INITIAL_BYTES / PAGE_BYTES,
    maximum: memoryBytes / PAGE_BYTES,
  });
  const silent = { print() {}, printErr() {} };
  const variant = newVariant(quickJsVariant, {
    wasmModule,
    wasmMemory: memory,
    emscriptenModule: silent,
  });
  return { memory, quickJs: await newQuickJSWASMModuleFromVariant(variant) };
}

function evaluate(input, maxTicks) {
  const runtime = engine.quickJs.newRuntime();
  runtime.setMaxStackSize(STACK_BYTES);
  let ticks = 0;
  runtime.setInterruptHandler(() => ++ticks > maxTicks);
  const context = runtime.newContext();
  const main = context.unwrapResult(context.evalCode(`(() => {${API}\nreturn main;})()`, 'api'));
  const args = [context.newString(input), context.newNumber(outputBytes)];
  const result = context.callFunction(main, context.undefined, args);
  if (ticks > maxTicks) return { exceeded: 'steps' };
  // `main` catches what a script throws, unless there is no memory left to describe it.
  if (result.error) return { exceeded: 'memory' };
  const output = context.getString(result.value);
  for (const each of [result.value, ...args, main, context, runtime]) each.dispose();
  return { output };
}

async function run({ input, ticks, ms }) {
  engine ??= await loadEngine();
  // V8 compiles each function at its first call, which must not count as the first script's time.
  if (!isWarm) evaluate(WARM_UP, ticks);
  isWarm = true;
  const { memory } = engine;
  let reply;
  try {
    timed.work = () => evaluate(input, ticks);
    reply = callWork.runInContext(timed, { timeout: ms });
  } catch (error) {
    const isFull = memory.buffer.byteLength > memoryBytes / 2;
    if (error.code === 'ERR_SCRIPT_EXECUTION_TIMEOUT') reply = { exceeded: 'time' };
    else if (error instanceof RangeError) reply = { exceeded: 'stack' };
    else reply = isFull ? { exceeded: 'memory' } : { defect: String(error) };
  }
  // An interrupted engine cannot be trusted, and a WebAssembly memory never shrinks.
  if (reply.output === undefined || memory.buffer.byteLength > 2 * INITIAL_BYTES) {
    engine = undefined;
  }
  return reply;
}

port.on('message', async (request) => {
  port.postMessage(await run(request).catch((error) => ({ defect: String(error) })));
  Atomics.add(signal, 0, 1);
  Atomics.notify(signal, 0);
});
