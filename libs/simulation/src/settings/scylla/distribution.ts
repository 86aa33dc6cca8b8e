import { listOf } from '../../findings';
import { DAY_SECONDS } from '../../time/units';
import {
  checkDistribution,
  type Distribution,
  isFamily,
  isNumeric,
  PARAMETERS,
} from '../distribution';
import type { Field, Timed } from '../settings';
import type { Tag } from './tag';

export const TIME_UNITS = {
  DAYS: DAY_SECONDS,
  HOURS: 3600,
  MINUTES: 60,
  SECONDS: 1,
  MILLISECONDS: 1e-3,
  MICROSECONDS: 1e-6,
  NANOSECONDS: 1e-9,
};

const FIELD_TYPES = {
  long: 'long',
  double: 'double',
  string: 'string',
  boolean: 'boolean',
} as const;
const FINITE = 'arbitraryFiniteProbabilityDistribution';
const NAMES = [...Object.keys(PARAMETERS).map((family) => `${family}Distribution`), FINITE];

export function readTimed(tag: Tag | undefined): Timed | undefined {
  if (!tag) return undefined;
  const unitSeconds = tag.allows(['timeUnit']).attribute('timeUnit').oneOf(TIME_UNITS);
  const distribution = readDistribution(tag);
  if (!distribution || !unitSeconds) return undefined;
  if (isNumeric(distribution)) return { place: tag.place, distribution, unitSeconds };
  return tag.fault(`An entry of <${tag.name}> is not a number. Give values such as 12 or 0.5.`);
}

export function readField(tag: Tag): Field | undefined {
  const name = tag.allows(['type']).attribute('name').required();
  const type = tag.attribute('type').oneOf(FIELD_TYPES);
  const distribution = readDistribution(tag);
  if (!name || !type || !distribution) return undefined;
  const isBoolean =
    type === 'boolean' &&
    distribution.type === 'choice' &&
    distribution.choices.every(({ value }) => /^(true|false)$/i.test(value));
  if (type === 'string' || isBoolean || isNumeric(distribution)) {
    return { name, type, distribution };
  }
  return tag.fault(
    `An entry of the field "${name}" is not a number. Correct it, or use type="string".`,
  );
}

function readDistribution(holder: Tag): Distribution | undefined {
  const { children } = holder;
  const tag = children.find(({ name }) => NAMES.includes(name));
  if (!tag) {
    const [unknown] = children;
    const found = unknown ? `the unknown distribution <${unknown.name}>` : 'no distribution';
    return (unknown ?? holder).fault(`<${holder.name}> has ${found}. Use one of ${listOf(NAMES)}.`);
  }
  for (const other of children.filter((each) => each !== tag)) {
    other.warn(`<${holder.name}> has a distribution already, so <${other.name}> is skipped.`);
  }
  const family = tag.name.replace('Distribution', '');
  const distribution = isFamily(family) ? readParameters(tag, family) : readEntries(tag);
  const problem = distribution && checkDistribution(distribution);
  return problem ? tag.fault(`<${tag.name}>: ${problem}`) : distribution;
}

function readParameters(tag: Tag, type: keyof typeof PARAMETERS): Distribution | undefined {
  const names = PARAMETERS[type];
  tag.allows([], [...names, 'standardDeviation']);
  const parameters = names.flatMap((name) => {
    if (tag.all(name).length > 0) return tag.text(name).number() ?? [];
    return tag.fault(`<${tag.name}> has no <${name}>. Add it, with a number as its text.`) ?? [];
  });
  return parameters.length === names.length ? { type, parameters } : undefined;
}

function readEntries(tag: Tag): Distribution | undefined {
  const entries = tag.allows([], ['entry']).all('entry');
  const choices = entries.flatMap((entry) => {
    const value = entry.allows(['value', 'frequency'], []).attribute('value').text;
    const weight = entry.attribute('frequency').number();
    return weight === undefined ? [] : { value, weight };
  });
  return choices.length === entries.length ? { type: 'choice', choices } : undefined;
}
