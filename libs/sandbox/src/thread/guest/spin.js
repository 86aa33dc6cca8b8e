// Camunda Spin's JSON nodes.
/* global toGuest, stringify, truncateText */
/* exported S */

const isRecord = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);
const unwrapped = (value) => (value instanceof SpinNode ? value.unwrap() : value);

class SpinNode {
  #value;

  constructor(value) {
    this.#value = value;
  }

  #as(kind, isOfKind) {
    if (!isOfKind) throw new TypeError(`${truncateText(this.toString(), 80)} is not ${kind}`);
    return this.#value;
  }

  get #object() {
    return this.#as('a JSON object', isRecord(this.#value));
  }

  get #array() {
    return this.#as('a JSON array', Array.isArray(this.#value));
  }

  prop(name, ...value) {
    if (value.length > 0) {
      this.#object[name] = unwrapped(value[0]);
      return this;
    }
    if (!this.hasProp(name)) throw new TypeError(`the JSON has no property "${name}"`);
    return new SpinNode(this.#object[name]);
  }

  hasProp(name) {
    return isRecord(this.#value) && Object.hasOwn(this.#value, name);
  }

  deleteProp(names) {
    for (const name of [names].flat()) Reflect.deleteProperty(this.#object, name);
    return this;
  }

  /** Only the paths that name one value, such as `$.orders[0].id`. */
  jsonPath(path) {
    const steps = [...path.slice(1).matchAll(/\.([^.[*]+)|\['([^']*)'\]|\[(\d+)\]/gy)];
    if (`$${steps.map(([whole]) => whole).join('')}` !== path) {
      throw new TypeError(`the JSON path "${path}" may have only names and indexes`);
    }
    return steps.reduce(
      (node, [, dotted, quoted, index]) =>
        index ? new SpinNode(node.#array[Number(index)] ?? null) : node.prop(dotted ?? quoted),
      this,
    );
  }

  append(item) {
    return this.insertAt(this.#array.length, item);
  }

  insertAt(index, item) {
    this.#array.splice(index, 0, unwrapped(item));
    return this;
  }

  removeAt(index) {
    this.#array.splice(index, 1);
    return this;
  }

  remove(item) {
    if (!this.contains(item)) throw new TypeError('the JSON array has no such item');
    return this.removeAt(this.indexOf(item));
  }

  indexOf(item) {
    return this.#array.findIndex((each) => stringify(each) === stringify(item));
  }

  contains(item) {
    return this.indexOf(item) >= 0;
  }

  fieldNames() {
    return Object.keys(this.#object);
  }

  elements() {
    return this.#array.map((item) => new SpinNode(item));
  }

  elementList() {
    return this.elements();
  }

  element() {
    return this;
  }

  stringValue() {
    return this.#as('text', this.isString());
  }

  numberValue() {
    return this.#as('a number', this.isNumber());
  }

  boolValue() {
    return this.#as('true or false', this.isBoolean());
  }

  isObject() {
    return isRecord(this.#value);
  }

  isArray() {
    return Array.isArray(this.#value);
  }

  isValue() {
    return !this.isObject() && !this.isArray();
  }

  isString() {
    return typeof this.#value === 'string';
  }

  isNumber() {
    return typeof this.#value === 'number';
  }

  isBoolean() {
    return typeof this.#value === 'boolean';
  }

  isNull() {
    return this.#value === null;
  }

  unwrap() {
    return this.#value;
  }

  value() {
    return this.#value;
  }

  mapTo() {
    return this.#value;
  }

  toJSON() {
    return this.#value;
  }

  toString() {
    return stringify(this.#value);
  }
}

function S(input) {
  if (typeof input !== 'string') return new SpinNode(unwrapped(input));
  if (input.trimStart().startsWith('<')) throw new TypeError('Spin reads only JSON here, not XML');
  return new SpinNode(toGuest(input));
}
