/** Camunda Spin's JSON nodes. Variables hold plain JSON, so any value has these methods. */
import {
  describeValue,
  type Evaluation,
  type FeelContext,
  type FeelList,
  isContext,
  isList,
  isNumber,
  stringifyJson,
  toJson,
  type Value,
} from '@millrace/feel';
import { toText } from '../coercion';
import { JuelFailure } from '../failure';
import { HostObject, type JuelValue, mismatch } from '../values';
import { callFrom, feel, type Methods } from './table';

export class SpinNode extends HostObject {
  constructor(private readonly value: Value) {
    super();
  }

  call(method: string, args: readonly Value[], evaluation: Evaluation): JuelValue {
    if (method === 'toString' && args.length === 0) return this.toText();
    return callFrom(SPIN_METHODS, this.value, method, args, evaluation);
  }

  toValue(): Value {
    return this.value;
  }

  override toText(): string {
    return stringifyJson(toJson(this.value));
  }
}

/** `S(…)` and `JSON(…)`. */
export function spin(value: Value, evaluation: Evaluation): SpinNode {
  if (typeof value !== 'string') return new SpinNode(value);
  if (value.trimStart().startsWith('<')) {
    throw new JuelFailure('Spin reads only JSON here, not XML');
  }
  return new SpinNode(feel('from json', [value], evaluation));
}

function objectOf(value: Value): FeelContext {
  return isContext(value) ? value : mismatch(value, 'a JSON object');
}

function arrayOf(value: Value): FeelList {
  return isList(value) ? value : mismatch(value, 'a JSON array');
}

function prop(node: Value, name: string): Value {
  const entry = objectOf(node).get(name);
  if (entry !== undefined) return entry;
  throw new JuelFailure(`${describeValue(node)} has no property "${name}"`);
}

const PATH_STEP = /\.([^.[*]+)|\['([^']*)'\]|\[(\d+)\]/gy;

/** Only the paths that name one value, such as `$.orders[0].id`. */
function jsonPath(root: Value, path: string): Value {
  const steps = [...path.slice(1).matchAll(PATH_STEP)];
  if (`$${steps.map(([whole]) => whole).join('')}` !== path) {
    throw new JuelFailure(`the JSON path "${path}" may have only names and indexes`);
  }
  let node = root;
  for (const [, dotted, quoted, index] of steps) {
    const next = index ? arrayOf(node)[Number(index)] : prop(node, dotted ?? quoted ?? '');
    node = next === undefined ? mismatch(node, `long enough for the index ${index}`) : next;
  }
  return node;
}

export const SPIN_METHODS: Methods<Value> = {
  'prop/1': (node, [name]) => new SpinNode(prop(node, toText(name))),
  'prop/2': (node, [name, value]) => new SpinNode(new Map(objectOf(node)).set(toText(name), value)),
  'hasProp/1': (node, [name]) => isContext(node) && node.has(toText(name)),
  'deleteProp/1': (node, [name]) =>
    new SpinNode(new Map([...objectOf(node)].filter(([key]) => key !== name))),
  'fieldNames/0': (node) => [...objectOf(node).keys()],
  'elements/0': arrayOf,
  'elementList/0': arrayOf,
  'element/0': (node) => new SpinNode(node),
  'append/1': (node, [item]) => new SpinNode([...arrayOf(node), item]),
  'jsonPath/1': (node, [path]) => new SpinNode(jsonPath(node, toText(path))),
  'value/0': (node) => node,
  'mapTo/1': (node) => node,
  'stringValue/0': (node) => (typeof node === 'string' ? node : mismatch(node, 'text')),
  'numberValue/0': (node) => (isNumber(node) ? node : mismatch(node, 'a number')),
  'boolValue/0': (node) => (typeof node === 'boolean' ? node : mismatch(node, 'true or false')),
  'isObject/0': (node) => isContext(node),
  'isArray/0': (node) => isList(node),
  'isValue/0': (node) => !isContext(node) && !isList(node),
  'isString/0': (node) => typeof node === 'string',
  'isNumber/0': (node) => isNumber(node),
  'isBoolean/0': (node) => typeof node === 'boolean',
  'isNull/0': (node) => node === null,
};
