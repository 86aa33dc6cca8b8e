// The parts of Java that scripts for Camunda 7 commonly use.
/* global define, parse, S, SpinNode, stringify */
/* exported recordPrototype, installJava, BpmnError */

/** The methods that the script calls. No others are added, so that `order.size` can be undefined. */
let calledMethods = new Set();

const same = (a, b) => a === b || (typeof a === 'object' && stringify(a) === stringify(b));
const decapitalised = (name) => name.charAt(0).toLowerCase() + name.slice(1);

function entryOf(map, key) {
  return Object.hasOwn(map, key) ? map[key] : null;
}

const MAP_METHODS = {
  get: entryOf,
  getOrDefault: (map, key, fallback) => entryOf(map, key) ?? fallback,
  put(map, key, value) {
    const previous = entryOf(map, key);
    map[key] = value;
    return previous;
  },
  putAll: (map, other) => void Object.assign(map, other),
  remove(map, key) {
    const previous = entryOf(map, key);
    Reflect.deleteProperty(map, key);
    return previous;
  },
  containsKey: (map, key) => Object.hasOwn(map, key),
  keySet: (map) => Object.keys(map),
  values: (map) => Object.values(map),
  entrySet: (map) =>
    Object.entries(map).map(([key, value]) =>
      Object.assign(Object.create(recordPrototype), { key, value }),
    ),
  containsValue: (map, value) => Object.values(map).some((each) => same(each, value)),
  forEach: (map, visit) => Object.entries(map).forEach(([key, value]) => visit(key, value)),
  size: (map) => Object.keys(map).length,
  isEmpty: (map) => Object.keys(map).length === 0,
  // One row of `decisionResult`.
  getEntry: entryOf,
  getSingleEntry: (map) => only(Object.values(map), 'outputs'),
  getFirstEntry: (map) => Object.values(map)[0] ?? null,
};

function only(values, what) {
  if (values.length > 1) throw new TypeError(`the decision has ${values.length} ${what}, not one`);
  return values[0] ?? null;
}

function methodOfRecord(name) {
  if (Object.hasOwn(MAP_METHODS, name)) return MAP_METHODS[name];
  if (Object.hasOwn(SpinNode.prototype, name)) return (record, ...args) => S(record)[name](...args);
  const [, verb, property] = /^(get|is|set)([A-Z].*)$/.exec(name) ?? [];
  if (!verb) return undefined;
  const { put } = MAP_METHODS;
  return (record, value) =>
    verb === 'set'
      ? void put(record, decapitalised(property), value)
      : entryOf(record, decapitalised(property));
}

function toJsonText() {
  return stringify(this);
}

/** A variable's object may have been a Java map, a bean or a Spin node, so it acts as all three. */
const recordPrototype = new Proxy(
  // A Spin node's text is its JSON. The property is not enumerable, so `for…in` does not list it.
  Object.defineProperty({}, 'toString', { value: toJsonText, writable: true, configurable: true }),
  {
    get(target, name, record) {
      if (name in target) return Reflect.get(target, name, record);
      const method =
        calledMethods.has(name) && name !== 'toJSON' ? methodOfRecord(name) : undefined;
      return method && ((...args) => method(record, ...args));
    },
  },
);

const LIST_METHODS = {
  size: (list) => list.length,
  isEmpty: (list) => list.length === 0,
  get(list, index) {
    if (!(index >= 0 && index < list.length)) throw new RangeError(`the list has no item ${index}`);
    return list[index];
  },
  set: (list, index, item) => list.splice(index, 1, item)[0],
  add(list, ...args) {
    list.splice(args.length > 1 ? args[0] : list.length, 0, args.at(-1));
    return true;
  },
  addAll(list, items) {
    for (const item of items) list.push(item);
    return true;
  },
  contains: (list, item) => list.some((each) => same(each, item)),
  remove(list, item) {
    if (typeof item === 'number') return list.splice(item, 1)[0];
    const index = list.findIndex((each) => same(each, item));
    return index >= 0 && list.splice(index, 1).length > 0;
  },
  clear: (list) => void list.splice(0),
  iterator(list) {
    let index = 0;
    return {
      hasNext: () => index < list.length,
      next: () => LIST_METHODS.get(list, index++),
      remove: () => void list.splice(--index, 1),
    };
  },
  containsAll: (list, items) => items.every((item) => LIST_METHODS.contains(list, item)),
  subList: (list, from, to) => list.slice(from, to),
  toArray: (list) => [...list],
  elements: (list) => S(list).elements(),
  append: (list, item) => S(list).append(item),
  isArray: () => true,
  getResultList: (rows) => rows,
  getFirstResult: (rows) => rows[0] ?? null,
  getSingleResult: (rows) => only(rows, 'results'),
  getSingleEntry: (rows) => only(Object.values(only(rows, 'results') ?? {}), 'outputs'),
  collectEntries: (rows, name) =>
    rows.filter((row) => Object.hasOwn(row, name)).map((row) => row[name]),
};

const STRING_METHODS = {
  equals: (text, other) => text === other,
  equalsIgnoreCase: (text, other) => text.toLowerCase() === other?.toLowerCase(),
  contains: (text, part) => text.includes(part),
  isEmpty: (text) => text.length === 0,
  isBlank: (text) => text.trim() === '',
};

const NUMBER_METHODS = {
  equals: (number, other) => number === other,
  intValue: Math.trunc,
  longValue: Math.trunc,
  doubleValue: (number) => number,
};

const BOOLEAN_METHODS = {
  equals: (flag, other) => flag === other,
  booleanValue: (flag) => flag,
};

/** What `fromNashorn` in libs/scripts writes for `for each` and `length()`. */
function installNashorn() {
  define(globalThis, {
    $values: (items) => (items?.[Symbol.iterator] ? items : Object.values(items ?? {})),
  });
  if (!calledMethods.has('$length')) return;
  define(Object.prototype, {
    $length() {
      return typeof this.length === 'function' ? this.length() : this.length;
    },
  });
}

/** A JSON variable is a Spin node in Camunda 7, and scripts hand it to `JSON.parse` as it is. */
function parseNode(input, reviver) {
  return parse(Array.isArray(input) ? stringify(input) : input, reviver);
}

function extend(prototype, methods, toTarget) {
  for (const name of Object.keys(methods).filter((each) => calledMethods.has(each))) {
    define(prototype, {
      [name](...args) {
        return methods[name](toTarget(this), ...args);
      },
    });
  }
}

class BpmnError extends Error {
  constructor(errorCode, message) {
    super(message);
    this.errorCode = String(errorCode);
  }
}

function ArrayList(items) {
  return Array.isArray(items) ? [...items] : [];
}

function HashMap(entries) {
  return Object.assign(Object.create(recordPrototype), entries);
}

function numberClass(convert) {
  function parseNumber(text) {
    const number = String(text).trim() === '' ? NaN : Number(text);
    if (Number.isNaN(number)) throw new TypeError(`"${text}" is not a number`);
    return convert(number);
  }
  const parsers = ['valueOf', 'parseInt', 'parseLong', 'parseDouble'];
  return Object.assign(parseNumber, Object.fromEntries(parsers.map((name) => [name, parseNumber])));
}

function randomUUID() {
  return 'xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx'.replace(/[xy]/g, (place) => {
    const digit = Math.floor(Math.random() * 16);
    return (place === 'x' ? digit : 8 + (digit % 4)).toString(16);
  });
}

/** Camunda's typed values. All variables are JSON here, so each gives its plain value. */
function newVariablesClass() {
  const objectValue = (value) => {
    const builder = {
      create: () => value,
      toJSON: () => value,
      serializationDataFormat: () => builder,
    };
    return builder;
  };
  const types = ['string', 'boolean', 'short', 'integer', 'long', 'double', 'date', 'untyped'];
  const plain = Object.fromEntries(types.map((type) => [`${type}Value`, (value) => value]));
  return { ...plain, objectValue, SerializationDataFormats: {} };
}

function installJava(source, print) {
  calledMethods = new Set(Array.from(source.matchAll(/\.\s*([\w$]+)\s*\(/g), ([, name]) => name));
  extend(Array.prototype, LIST_METHODS, (list) => list);
  extend(String.prototype, STRING_METHODS, String);
  extend(Number.prototype, NUMBER_METHODS, Number);
  extend(Boolean.prototype, BOOLEAN_METHODS, (flag) => flag.valueOf());
  installNashorn();
  JSON.parse = parseNode;

  const stream = { println: print, print };
  const toBoolean = (value) => String(value).toLowerCase() === 'true';
  const java = {
    lang: {
      System: { out: stream, err: stream, currentTimeMillis: () => Date.now() },
      String: { valueOf: String },
      Integer: numberClass(Math.trunc),
      Long: numberClass(Math.trunc),
      Double: numberClass(Number),
      Boolean: { TRUE: true, FALSE: false, valueOf: toBoolean, parseBoolean: toBoolean },
      Math,
      Exception: Error,
      RuntimeException: Error,
      IllegalArgumentException: Error,
      IllegalStateException: Error,
    },
    util: {
      ArrayList,
      LinkedList: ArrayList,
      HashMap,
      LinkedHashMap: HashMap,
      Arrays: {
        asList: (...items) => (items.length === 1 && Array.isArray(items[0]) ? items[0] : items),
      },
      Date,
      UUID: { randomUUID },
    },
  };
  const engine = { delegate: { BpmnError }, variable: { Variables: newVariablesClass() } };
  const vendor = { engine, bpm: { engine }, spin: { Spin: { S, JSON: S } } };
  const org = {
    camunda: vendor,
    operaton: vendor,
    cibseven: vendor,
    activiti: vendor,
    flowable: vendor,
  };
  const Packages = { java, org };
  const type = (name) => {
    const found = name.split('.').reduce((holder, part) => holder?.[part], Packages);
    if (!found) throw new TypeError(`the Java class ${name} does not exist here`);
    return found;
  };
  return { java, org, Packages, BpmnError, Java: { type, from: ArrayList, to: ArrayList } };
}
