import type { Variables } from '@millrace/contracts';
import type { Stage } from '../events';
import type { Token } from '../state/state';
import { Obstacle } from '../step/obstacle';
import type { Step } from '../step/step';
import { declare } from '../step/variables';
import { watch } from '../triggers/listen';
import { advance, caught, enter, listen, perform, prepare } from './arrival';
import { finish, leave } from './departure';
import { raiseIncident } from './incidents';

/** What a stage gives: the next one, or nothing if the token waits or has gone. */
export type Next = Stage | undefined;

function runStage(step: Step, token: Token, stage: Stage, result: Variables | undefined): Next {
  switch (stage) {
    case 'enter':
      return enter(step, token);
    case 'caught':
      return caught(step, token);
    case 'prepare':
      return prepare(step, token);
    case 'listen':
      return listen(step, token);
    case 'perform':
      return perform(step, token);
    case 'watch':
      return watch(step, token);
    case 'advance':
      return advance(step, token);
    case 'finish':
      return finish(step, token, result);
    case 'leave':
      return leave(step, token);
  }
}

/** Takes a token through the stages of its element. The elements after it go on the agenda. */
export function run(step: Step, token: Token, first: Stage, result?: Variables): void {
  let stage: Next = first;
  while (stage && step.isAlive(token)) {
    try {
      stage = runStage(step, token, stage, result);
    } catch (error) {
      if (!(error instanceof Obstacle)) throw error;
      return raiseIncident(step, token, stage as Stage, error, result);
    }
  }
}

/** The token's work is done, and `result` is what it brought. */
export function complete(step: Step, token: Token, result?: Variables): void {
  run(step, token, 'finish', result);
}

/** `locals` are seen until the token leaves. They are stored only if it has to stay for now. */
export function completeWith(
  step: Step,
  token: Token,
  result: Variables | undefined,
  locals: Variables | undefined,
): void {
  if (!locals) return complete(step, token, result);
  step.passing = { token, variables: locals };
  complete(step, token, result);
  step.passing = undefined;
  if (step.isAlive(token)) declare(step, token, locals, token.elementId);
}

/** For work that belongs to a stage but is done outside it, such as taking a child's variables. */
export function attempt(step: Step, token: Token, stage: Stage, work: () => void): void {
  try {
    work();
  } catch (error) {
    if (!(error instanceof Obstacle)) throw error;
    raiseIncident(step, token, stage, error);
  }
}
