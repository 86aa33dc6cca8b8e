import { complete } from '../lifecycle/run';
import { evaluateToKeep, scopeOf } from '../step/evaluate';
import type { Behaviour } from './behaviour';

export const scriptTask: Behaviour<'scriptTask'> = {
  perform({ script, resultVariable }, step, token) {
    const value = evaluateToKeep(step, script, scopeOf(step, token));
    complete(step, token, resultVariable === undefined ? undefined : { [resultVariable]: value });
    return undefined;
  },
};
