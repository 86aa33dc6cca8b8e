import { complete } from '../lifecycle/run';
import type { Behaviour } from '../step/behaviour';
import { evaluateForStorage, scopeOf } from '../step/evaluate';
import { runCode } from '../step/run-code';

export const scriptTask: Behaviour<'scriptTask'> = {
  perform({ script, resultVariable }, step, token) {
    if (resultVariable === undefined && script.needs) {
      runCode(step, token, script);
      return 'finish';
    }
    const value = evaluateForStorage(step, script, scopeOf(step, token));
    complete(step, token, resultVariable === undefined ? undefined : { [resultVariable]: value });
    return undefined;
  },
};
