/** The short ways to write times and distributions, in the YAML form and in sweeps. */
import { parseDuration } from '@millrace/schedule';
import { listOf } from '../findings';
import { DAY_SECONDS } from '../time/units';
import {
  type Choice,
  checkDistribution,
  type Distribution,
  isFamily,
  isNumeric,
  meanOf,
  PARAMETERS,
} from './distribution';
import type { Timed } from './settings';
import { isNumber, type Value } from './value';

const UNITS: [RegExp, number][] = [
  [/^(s|secs?|seconds?)$/i, 1],
  [/^(mins?|minutes?)$/i, 60],
  [/^(h|hours?)$/i, 3600],
  [/^(d|days?)$/i, DAY_SECONDS],
];

export function unitOf(text: string): number | undefined {
  return UNITS.find(([spelling]) => spelling.test(text))?.[1];
}

/** Such as `10 min` or `normal(5, 1) h`. */
export function readTimed(value: Value): Timed | undefined {
  const [, amount, unit = ''] = /^(.*[\d)])\s*([a-z]+)$/is.exec(value.text) ?? [];
  const unitSeconds = unitOf(unit);
  if (!unitSeconds) {
    return value.reject('Give a time in s, min, h or d, such as "10 min" or "uniform(1, 3) h".');
  }
  const distribution = readDistribution(value.part(amount));
  if (!distribution) return undefined;
  if (!isNumeric(distribution)) {
    return value.reject('Choose among numbers, as in "choice(5=3, 20=1) min".');
  }
  if (meanOf(distribution) < 0) return value.reject('Give a time of 0 or more.');
  return { place: value.place, distribution, unitSeconds };
}

/** Such as `3`, `poisson(4)` or `choice(north=2, south=1)`. */
export function readDistribution(value: Value): Distribution | undefined {
  const distribution = parseDistribution(value);
  const problem = distribution && checkDistribution(distribution);
  return problem ? value.reject(problem) : distribution;
}

function parseDistribution(value: Value): Distribution | undefined {
  if (isNumber(value.text)) return { type: 'constant', parameters: [Number(value.text)] };
  const [, name = '', list = ''] = /^(\w+)\s*\((.*)\)$/s.exec(value.text) ?? [];
  const type = name.toLowerCase();
  const parts = list.split(',').map((part) => part.trim());
  if (type === 'choice') return readChoices(value, parts);
  if (type === '' && /^\p{L}[^()]*$/u.test(value.text)) {
    return value.reject('Give a number or a distribution. Text is written as choice(north).');
  }
  if (!isFamily(type)) {
    const names = listOf([...Object.keys(PARAMETERS), 'choice']);
    return value.reject(`Give a number, or one of ${names} with its parameters in brackets.`);
  }
  const wanted = PARAMETERS[type];
  if (parts.length === wanted.length && parts.every(isNumber)) {
    return { type, parameters: parts.map(Number) };
  }
  return value.reject(`Write ${type}(${wanted.join(', ')}) with numbers such as 12 or 0.5.`);
}

function readChoices(value: Value, parts: string[]): Distribution | undefined {
  const choices: Choice[] = [];
  for (const part of parts) {
    const [name = '', weight = '1', surplus] = part.split('=').map((each) => each.trim());
    if (name === '' || !isNumber(weight) || surplus !== undefined) {
      return value.reject('Write values and their weights, as in choice(north=2, south=1).');
    }
    choices.push({ value: name, weight: Number(weight) });
  }
  return { type: 'choice', choices };
}

/** `30 min` or `PT30M`, as the ISO 8601 duration that a batch rule takes. */
export function readTimeout(value: Value): string | undefined {
  const [, amount, unit = ''] = /^([\d.]+)\s*([a-z]+)$/i.exec(value.text) ?? [];
  const unitSeconds = unitOf(unit);
  const duration = unitSeconds ? `PT${Math.round(Number(amount) * unitSeconds)}S` : value.text;
  return parseDuration(duration).ok
    ? duration
    : value.reject('Give a time such as 30 min or PT30M.');
}
