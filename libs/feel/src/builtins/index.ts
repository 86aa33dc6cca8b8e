import type { Evaluation } from '../evaluation';
import { callFunction } from '../values/function';
import type { FeelFunction, Value } from '../values/value';
import { aggregateFunctions } from './aggregates';
import { calendarFunctions } from './calendar';
import { contextFunctions } from './contexts';
import { conversionFunctions } from './conversions';
import { listFunctions } from './lists';
import { logicFunctions } from './logic';
import { numberFunctions } from './numbers';
import { patternFunctions } from './patterns';
import { randomFunctions } from './random';
import { rangeFunctions } from './ranges';
import { stringFunctions } from './strings';
import { temporalFunctions } from './temporal';

export const builtIns: ReadonlyMap<string, FeelFunction> = new Map(
  [
    ...aggregateFunctions,
    ...calendarFunctions,
    ...contextFunctions,
    ...conversionFunctions,
    ...listFunctions,
    ...logicFunctions,
    ...numberFunctions,
    ...patternFunctions,
    ...randomFunctions,
    ...rangeFunctions,
    ...stringFunctions,
    ...temporalFunctions,
  ].map((each) => [each.name, each]),
);

export function callBuiltIn(name: string, args: readonly Value[], evaluation: Evaluation): Value {
  const callee = builtIns.get(name);
  if (!callee) throw new Error(`FEEL has no function "${name}".`);
  return callFunction(callee, args, evaluation);
}
