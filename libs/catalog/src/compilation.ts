import { ByteBudget, memoryLimits, TimeSlice } from '@millrace/capacity';
import { ok, type Refusal, refuse, type Result, type Steps } from '@millrace/contracts';

const MIB = 1024 * 1024;

/** The memory that one compilation may take. A stored model gets more, since it must keep loading. */
export const compilationLimits = {
  deployment: 2 * memoryLimits.modelCache,
  storedModel: 4 * memoryLimits.modelCache,
} as const;

// Both budgets count source text, which takes twenty to forty times its size once it is compiled.
// Large sources have a queue of their own, so that an ordinary model never waits for them.
const LARGE_SOURCE_BYTES = MIB;
const ordinarySources = new ByteBudget(memoryLimits.modelCache / 32);
const largeSources = new ByteBudget(memoryLimits.modelCache / 32);

const BUSY = refuse(
  'overloaded',
  'OVERLOADED',
  'The server is busy compiling other models. Try again shortly.',
);

export interface Sized<T> {
  value: T;
  /** An estimate of the memory that the value takes. */
  bytes: number;
}

/**
 * Runs `work` when there is memory to compile `sourceBytes` of source, or refuses after `waitMs`.
 */
export async function withRoomToCompile<T>(
  sourceBytes: number,
  waitMs: number,
  work: () => Promise<Result<T>>,
): Promise<Result<T>> {
  const budget = sourceBytes < LARGE_SOURCE_BYTES ? ordinarySources : largeSources;
  const release = await budget.reserve(sourceBytes, waitMs);
  if (!release) return BUSY;
  try {
    return await work();
  } finally {
    release();
  }
}

/** Compiles in time slices, and refuses once the result would be larger than `maxBytes`. */
export async function compileInSlices<T>(
  steps: Steps<Result<T>>,
  maxBytes: number,
): Promise<Result<Sized<T>>> {
  const slice = new TimeSlice();
  let bytes = 0;
  for (let step = steps.next(); ; step = steps.next()) {
    if (step.done) return step.value.ok ? ok({ value: step.value.value, bytes }) : step.value;
    bytes += Math.ceil(step.value);
    if (bytes > maxBytes) return tooLarge(maxBytes);
    if (slice.isOver) await slice.yieldIfOver();
  }
}

function tooLarge(maxBytes: number): Refusal {
  const message =
    `Compiling these models needs more than ${Math.floor(maxBytes / MIB)} MiB of memory. ` +
    'Split them and deploy the parts separately, or give the server a larger heap ' +
    '(NODE_OPTIONS=--max-old-space-size).';
  return refuse('tooLarge', 'MODEL_TOO_LARGE', message);
}
