import type { Evaluation } from '../evaluation';
import {
  entriesOf,
  isContext,
  type FeelContext,
  type FeelFunction,
  type FeelList,
  type Value,
} from '../values/value';
import {
  anything,
  builtIn,
  context,
  overload,
  items,
  list,
  string,
  unmetered,
  type BuiltInResult,
} from './define';

function isPath(keys: FeelList): keys is readonly string[] {
  return keys.length > 0 && keys.every((key) => typeof key === 'string');
}

function getPath(root: FeelContext, keys: readonly string[]): Value {
  let value: Value = root;
  for (const key of keys) value = isContext(value) ? (value.get(key) ?? null) : null;
  return value;
}

function putPath(
  target: Value,
  [key, ...rest]: readonly string[],
  value: Value,
  evaluation: Evaluation,
): BuiltInResult {
  if (key === undefined) return value;
  if (!isContext(target)) return undefined;
  evaluation.spend(target.size + rest.length);
  const inner = target.get(key);
  const isReplaced = inner === undefined || (evaluation.isCamunda && !isContext(inner));
  const entry = putPath(isReplaced ? new Map() : inner, rest, value, evaluation);
  return entry === undefined ? undefined : new Map(target).set(key, entry);
}

function fromEntries(entries: FeelList, { isCamunda }: Evaluation): BuiltInResult {
  const result = new Map<string, Value>();
  for (const entry of entries) {
    if (!isContext(entry)) return undefined;
    const key = entry.get('key');
    const value = entry.get('value');
    if (typeof key !== 'string' || value === undefined) return undefined;
    if (result.has(key) && !isCamunda) return undefined;
    result.set(key, value);
  }
  return result;
}

function toEntries(source: FeelContext): FeelList {
  return entriesOf(source).map(([key, value]) =>
    new Map<string, Value>().set('key', key).set('value', value),
  );
}

function merging(name: string): FeelFunction {
  return builtIn(
    name,
    overload([items('contexts')], ([contexts], evaluation) => {
      if (!contexts.every(isContext)) return undefined;
      for (const each of contexts) evaluation.spend(each.size);
      return new Map(contexts.flatMap((each) => [...each]));
    }),
  );
}

function putting(name: string): FeelFunction {
  return builtIn(
    name,
    overload([context('context'), string('key'), anything('value')], ([target, key, value]) =>
      new Map(target).set(key, value),
    ),
    overload(
      [context('context'), list('keys'), anything('value')],
      ([target, keys, value], evaluation) =>
        isPath(keys) ? putPath(target, keys, value, evaluation) : undefined,
    ),
  );
}

export const contextFunctions = [
  builtIn(
    'get value',
    overload([unmetered(context('m')), unmetered(string('key'))], ([m, key]) => getPath(m, [key])),
    // Camunda's name for the first parameter, and its nested form.
    overload([unmetered(context('context')), unmetered(string('key'))], ([m, key]) =>
      getPath(m, [key]),
    ),
    overload([unmetered(context('context')), list('keys')], ([m, keys]) =>
      isPath(keys) ? getPath(m, keys) : undefined,
    ),
  ),
  builtIn(
    'get entries',
    overload([context('m')], ([source]) => toEntries(source)),
    overload([context('context')], ([source]) => toEntries(source)),
  ),
  builtIn(
    'context',
    overload([list('entries')], ([entries], evaluation) => fromEntries(entries, evaluation)),
  ),
  putting('context put'),
  merging('context merge'),

  // Camunda's earlier names for the last two.
  putting('put'),
  merging('put all'),
];
