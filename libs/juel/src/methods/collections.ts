import {
  type Evaluation,
  type FeelContext,
  type FeelList,
  isContext,
  isSame,
  type Value,
} from '@millrace/feel';
import { toInteger, toText } from '../coercion';
import { JuelFailure } from '../failure';
import { mismatch } from '../values';
import type { Methods } from './table';

export function itemAt(list: FeelList, index: Value): Value {
  return list[toInteger(index)] ?? null;
}

function indexOf(list: FeelList, wanted: Value, evaluation: Evaluation): number {
  evaluation.spend(list.length);
  return list.findIndex((item) => isSame(item, wanted, evaluation));
}

function only(values: FeelList, what: string): Value {
  if (values.length > 1) {
    throw new JuelFailure(`the decision has ${values.length} ${what}, not one`);
  }
  return values[0] ?? null;
}

function entriesOf(row: Value): FeelList {
  if (row === null) return [];
  return isContext(row) ? [...row.values()] : mismatch(row, 'a row of a decision');
}

export const LIST_METHODS: Methods<FeelList> = {
  'size/0': (list) => list.length,
  'get/1': (list, [index]) => itemAt(list, index),
  'contains/1': (list, [item], evaluation) => indexOf(list, item, evaluation) >= 0,
  'indexOf/1': (list, [item], evaluation) => indexOf(list, item, evaluation),
  'containsAll/1': (list, [items], evaluation) =>
    [items].flat().every((item) => indexOf(list, item, evaluation) >= 0),
  'subList/2': (list, [from, to]) => list.slice(toInteger(from), toInteger(to)),
  'getFirst/0': (list) => list[0] ?? null,
  'getLast/0': (list) => list.at(-1) ?? null,

  // Camunda 7's `decisionResult` is a list of rows.
  'getResultList/0': (rows) => rows,
  'getFirstResult/0': (rows) => rows[0] ?? null,
  'getSingleResult/0': (rows) => only(rows, 'results'),
  'getSingleEntry/0': (rows) => only(entriesOf(only(rows, 'results')), 'outputs'),
  'collectEntries/1': (rows, [output]) => {
    const name = toText(output);
    return rows.flatMap((row) => (isContext(row) && row.has(name) ? [row.get(name) ?? null] : []));
  },
};

export const MAP_METHODS: Methods<FeelContext> = {
  'size/0': (map) => map.size,
  'get/1': (map, [key]) => map.get(toText(key)) ?? null,
  'getOrDefault/2': (map, [key, fallback]) => map.get(toText(key)) ?? fallback,
  'containsKey/1': (map, [key]) => map.has(toText(key)),
  'containsValue/1': (map, [value], evaluation) =>
    indexOf([...map.values()], value, evaluation) >= 0,
  'keySet/0': (map) => [...map.keys()],
  'values/0': (map) => [...map.values()],

  // One row of a `decisionResult`.
  'getEntry/1': (row, [name]) => row.get(toText(name)) ?? null,
  'getEntryMap/0': (row) => row,
  'getFirstEntry/0': (row) => entriesOf(row)[0] ?? null,
  'getSingleEntry/0': (row) => only(entriesOf(row), 'outputs'),
};
