import type { FeelFunction } from '../values/value';
import { aggregateFunctions } from './aggregates';
import { contextFunctions } from './contexts';
import { conversionFunctions } from './conversions';
import { listFunctions } from './lists';
import { logicFunctions } from './logic';
import { numberFunctions } from './numbers';
import { patternFunctions } from './patterns';
import { rangeFunctions } from './ranges';
import { stringFunctions } from './strings';
import { temporalFunctions } from './temporal';

export const builtIns: ReadonlyMap<string, FeelFunction> = new Map(
  [
    ...aggregateFunctions,
    ...contextFunctions,
    ...conversionFunctions,
    ...listFunctions,
    ...logicFunctions,
    ...numberFunctions,
    ...patternFunctions,
    ...rangeFunctions,
    ...stringFunctions,
    ...temporalFunctions,
  ].map((each) => [each.name, each]),
);
