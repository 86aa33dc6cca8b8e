// The files of this folder are joined, and run inside QuickJS before each script.
// This one converts between stored values and JavaScript's.
/* global SpinNode, recordPrototype */
/* exported truncateText, toGuest, toHost, define */

const { parse, stringify } = JSON;
const NativeDate = Date;

/** The literal of each value that JavaScript cannot hold exactly, so that it can be passed on. */
const exactDates = new WeakMap();
const exactNumbers = new Map();

function define(target, members) {
  for (const name of Object.keys(members)) {
    const attributes = { value: members[name], writable: true, configurable: true };
    Object.defineProperty(target, name, attributes);
  }
}

function fromTag(tag, text, instant) {
  if (tag === '$number') {
    exactNumbers.set(Number(text), text);
    return Number(text);
  }
  const date = new NativeDate(instant);
  exactDates.set(date, { time: date.getTime(), literal: `@"${text}"` });
  return date;
}

/** The host has written a long number or a date as `{"\0": [tag, text, instant]}`. */
function toGuest(text) {
  return parse(text, (_, value) => {
    if (value === null || typeof value !== 'object' || Array.isArray(value)) return value;
    if (value['\0']) return fromTag(...value['\0']);
    return Object.setPrototypeOf(value, recordPrototype);
  });
}

function literalOf(value) {
  if (typeof value === 'bigint') return String(value);
  if (typeof value === 'number') {
    if (!Number.isFinite(value)) throw new TypeError(`${value} cannot be stored in a variable`);
    return exactNumbers.get(value);
  }
  if (!(value instanceof NativeDate)) return undefined;
  const exact = exactDates.get(value);
  return exact?.time === value.getTime() ? exact.literal : `@"${value.toISOString()}"`;
}

/** JSON text, with typed literals as the API takes them. */
function toHost(root) {
  const text = stringify(root, function (key, converted) {
    const value = this[key] instanceof SpinNode ? this[key].unwrap() : this[key];
    const literal = literalOf(value);
    if (literal !== undefined) return { $feel: literal };
    if (value instanceof Map) return Object.fromEntries(value);
    return value instanceof Set ? [...value] : converted;
  });
  return text ?? 'null';
}

/** Keeps a surrogate pair whole. The guest can neither import libs/text nor use `Intl`. */
function truncateText(text, maxLength) {
  const splitsPair = text.codePointAt(maxLength - 1) > 0xffff;
  return text.slice(0, splitsPair ? maxLength - 1 : maxLength);
}
