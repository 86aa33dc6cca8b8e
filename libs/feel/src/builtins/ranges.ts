import type { Evaluation } from '../evaluation';
import type { Node } from '../syntax/ast';
import { NameIndex } from '../syntax/name-index';
import { parseExpression } from '../syntax/parse';
import { FeelSyntaxError } from '../syntax/tokens';
import { compare } from '../values/compare';
import { callFunction } from '../values/function';
import { weigh } from '../values/size';
import { FeelRange, type FeelFunction, type Value } from '../values/value';
import { builtIn, overload, nonNull, single, string, type BuiltInResult } from './define';
import { temporalFunctions } from './temporal';

/** An end of a range. An open end lies just before or after its value, as `side` says. */
interface Edge {
  /**
   * Null for the missing end of a comparison such as `< 10`, which is infinitely far to that side.
   */
  value: Value;
  side: -1 | 0 | 1;
}

/** A range, or a point as a range of no length. */
interface Span {
  start: Edge;
  end: Edge;
}

/** The position of the first span's edges relative to the second's: -1 before, 0 at, 1 after. */
interface Relation {
  starts: number;
  ends: number;
  endToStart: number;
  startToEnd: number;
}

type Shape = 'point point' | 'point range' | 'range point' | 'range range';

function spanOf(value: Value): Span | undefined {
  if (!(value instanceof FeelRange)) return { start: { value, side: 0 }, end: { value, side: 0 } };
  const { start, end, startIncluded, endIncluded, comparator } = value;
  if (comparator === '!=' || (start ?? end) === null) return undefined;
  if (!comparator && (start === null || end === null)) return undefined;
  return {
    start: { value: start, side: start === null ? -1 : startIncluded ? 0 : 1 },
    end: { value: end, side: end === null ? 1 : endIncluded ? 0 : -1 },
  };
}

/** NaN when the two cannot be compared. */
function compareEdges(a: Edge, b: Edge): number {
  if (a.value === null) return b.value === null ? Math.sign(a.side - b.side) : a.side;
  if (b.value === null) return -b.side;
  const order = compare(a.value, b.value) ?? NaN;
  return order === 0 ? Math.sign(a.side - b.side) : order;
}

function relate(first: Value, second: Value): Relation | undefined {
  const [a, b] = [spanOf(first), spanOf(second)];
  if (!a || !b) return undefined;
  const relation = {
    starts: compareEdges(a.start, b.start),
    ends: compareEdges(a.end, b.end),
    endToStart: compareEdges(a.end, b.start),
    startToEnd: compareEdges(a.start, b.end),
  };
  return Object.values(relation).some(Number.isNaN) ? undefined : relation;
}

function shapeOf(a: Value, b: Value): Shape {
  return `${a instanceof FeelRange ? 'range' : 'point'} ${b instanceof FeelRange ? 'range' : 'point'}`;
}

function relation(
  name: string,
  shapes: readonly [Shape, ...Shape[]],
  holds: (relation: Relation) => boolean,
): FeelFunction {
  const overloadFor = (shape: Shape): ReturnType<typeof overload> => {
    const [first = '', second = ''] = shape.split(' ');
    const [one, two] = first === second ? [`${first}1`, `${second}2`] : [first, second];
    return overload([nonNull(one), nonNull(two)], (args, evaluation) => {
      const [a, b] = [single(args[0]), single(args[1])];
      evaluation.spend(weigh(a));
      const found = shapes.includes(shapeOf(a, b)) ? relate(a, b) : undefined;
      return found && holds(found);
    });
  };
  return builtIn(name, overloadFor(shapes[0]), ...shapes.slice(1).map(overloadFor));
}

const CONSTRUCTORS = ['date', 'time', 'date and time', 'duration'];
const CONSTRUCTOR_NAMES = new NameIndex(CONSTRUCTORS);
const STEPS_PER_CHARACTER = 50;

/** A literal, or a temporal constructor with a literal. */
function endpoint(node: Node, evaluation: Evaluation): Value {
  if (node.type === 'literal') return node.value;
  if (node.type !== 'call' || node.callee.type !== 'name' || node.args.length !== 1) return null;
  const { name } = node.callee;
  const [text] = node.args;
  const callee = temporalFunctions.find((each) => each.name === name);
  if (!callee || !CONSTRUCTORS.includes(name) || text?.type !== 'literal') return null;
  return callFunction(callee, [text.value], evaluation);
}

function parseRange(text: string, evaluation: Evaluation): BuiltInResult {
  evaluation.spend(STEPS_PER_CHARACTER * text.length);
  try {
    const node = parseExpression(text, { names: [], builtIns: CONSTRUCTOR_NAMES });
    if (node.type !== 'interval') return undefined;
    const [start, end] = [endpoint(node.start, evaluation), endpoint(node.end, evaluation)];
    if ((compare(start, end) ?? 1) > 0) return undefined;
    return new FeelRange(start, end, node.startIncluded, node.endIncluded);
  } catch (error) {
    if (error instanceof FeelSyntaxError) return undefined;
    throw error;
  }
}

const ALL = ['point point', 'point range', 'range point', 'range range'] as const;
const RANGES = ['range range'] as const;
const IN_RANGE = ['point range', 'range range'] as const;
const OF_RANGE = ['range point', 'range range'] as const;

export const rangeFunctions = [
  builtIn(
    'range',
    overload([string('from')], ([from], evaluation) => parseRange(from, evaluation)),
  ),
  relation('before', ALL, ({ endToStart }) => endToStart < 0),
  relation('after', ALL, ({ startToEnd }) => startToEnd > 0),
  relation('meets', RANGES, ({ endToStart }) => endToStart === 0),
  relation('met by', RANGES, ({ startToEnd }) => startToEnd === 0),
  relation('overlaps', RANGES, ({ endToStart, startToEnd }) => endToStart >= 0 && startToEnd <= 0),
  relation('overlaps before', RANGES, (r) => r.starts < 0 && r.endToStart >= 0 && r.ends <= 0),
  relation('overlaps after', RANGES, (r) => r.starts > 0 && r.startToEnd <= 0 && r.ends >= 0),
  relation('finishes', IN_RANGE, ({ starts, ends }) => ends === 0 && starts >= 0),
  relation('finished by', OF_RANGE, ({ starts, ends }) => ends === 0 && starts <= 0),
  relation('includes', OF_RANGE, ({ starts, ends }) => starts <= 0 && ends >= 0),
  relation('during', IN_RANGE, ({ starts, ends }) => starts >= 0 && ends <= 0),
  relation('starts', IN_RANGE, ({ starts, ends }) => starts === 0 && ends <= 0),
  relation('started by', OF_RANGE, ({ starts, ends }) => starts === 0 && ends >= 0),
  relation('coincides', ['point point', 'range range'], (r) => r.starts === 0 && r.ends === 0),
];
