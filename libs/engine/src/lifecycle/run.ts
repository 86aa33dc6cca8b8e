import type { Variables } from '@millrace/contracts';
import type { Retry } from '../evaluation-events';
import type { Stage } from '../events';
import type { Token } from '../state/state';
import { Answers, Deferral } from '../step/answers';
import type { Next } from '../step/behaviour';
import { IncidentCause } from '../step/incident-cause';
import type { Step } from '../step/step';
import { declare } from '../step/variables';
import { advance, caught, enter, listen, perform, prepare } from './arrival';
import { attach, open } from './created-scopes';
import { defer } from './deferral';
import { finish, leave } from './departure';
import { raiseIncident } from './incidents';

function runStage(step: Step, token: Token, stage: Stage, result: Variables | undefined): Next {
  switch (stage) {
    case 'enter':
      return enter(step, token);
    case 'caught':
      return caught(step, token, result);
    case 'prepare':
      return prepare(step, token);
    case 'listen':
      return listen(step, token);
    case 'attach':
      return attach(step, token);
    case 'open':
      return open(step, token);
    case 'perform':
      return perform(step, token);
    case 'watch':
      return step.engine.triggers.watch(step, token);
    case 'advance':
      return advance(step, token);
    case 'finish':
      return finish(step, token, result);
    case 'leave':
      return leave(step, token);
  }
}

/** Takes a token through the stages of its element. The elements after it go on the agenda. */
export function run(
  step: Step,
  token: Token,
  first: Stage,
  result?: Variables,
  answers = Answers.NONE,
): void {
  const outer = step.answers;
  let stage: Next = first;
  step.answers = answers;
  try {
    while (stage && step.isAlive(token)) {
      stage = runStage(step, token, stage, result);
      step.answers = Answers.NONE;
    }
  } catch (error) {
    if (error instanceof Deferral) defer(step, token, error, { stage: stage as Stage, result });
    else if (error instanceof IncidentCause) {
      raiseIncident(step, token, stage as Stage, error, result);
    } else throw error;
  } finally {
    step.answers = outer;
  }
}

/** Completes the token's work with `result`, and lets the token leave its element. */
export function complete(step: Step, token: Token, result?: Variables): void {
  run(step, token, 'finish', result);
}

/** `locals` are visible until the token leaves. They are stored only if it cannot leave yet. */
export function completeWith(
  step: Step,
  token: Token,
  result: Variables | undefined,
  locals: Variables | undefined,
): void {
  if (!locals) return complete(step, token, result);
  if (step.elementOf(token).listeners) {
    // Listeners run on another token, which sees only the variables that are stored.
    declare(step, token, locals, token.elementId);
    return complete(step, token, result);
  }
  step.transientLocals = { token, variables: locals };
  complete(step, token, result);
  step.transientLocals = undefined;
  if (step.isAlive(token)) declare(step, token, locals, token.elementId);
}

/**
 * Runs work outside `run`, such as mapping a child's variables. A failure raises an incident. Only
 * the check of a `condition` can wait for a script or a worker, because it can be done again.
 */
export function attempt(
  step: Step,
  token: Token,
  stage: Stage,
  work: () => void,
  check?: { condition: Retry['condition']; answers: Answers },
): void {
  const outer = step.answers;
  step.answers = check?.answers;
  try {
    work();
  } catch (error) {
    if (error instanceof Deferral) {
      defer(step, token, error, { stage, condition: check?.condition });
    } else if (error instanceof IncidentCause) raiseIncident(step, token, stage, error);
    else throw error;
  } finally {
    step.answers = outer;
  }
}
