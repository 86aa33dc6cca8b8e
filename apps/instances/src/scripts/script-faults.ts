import type { Fault } from '@millrace/contracts';
import type { Candidate } from '@millrace/deployment';

const MESSAGE = 'This server runs with --no-scripts. Write this in FEEL, or move it to a worker.';

/** One fault for each piece of JavaScript. The models of a file share its scripts. */
export function scriptFaultsOf(candidates: readonly Candidate[]): Fault[] {
  const byResource = new Map(candidates.map(({ resource, model }) => [resource, model.scripts]));
  return [...byResource].flatMap(([resource, scripts]) =>
    [...scripts.values()].map(({ line }) => ({ resource, line, message: MESSAGE })),
  );
}
