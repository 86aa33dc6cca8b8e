import { complete } from '../lifecycle/run';
import type { Behaviour } from '../step/behaviour';
import { evaluateForStorage, scopeOf } from '../step/evaluate';

export const scriptTask: Behaviour<'scriptTask'> = {
  perform({ script, resultVariable }, step, token) {
    const value = evaluateForStorage(step, script, scopeOf(step, token));
    complete(step, token, resultVariable === undefined ? undefined : { [resultVariable]: value });
    return undefined;
  },
};
