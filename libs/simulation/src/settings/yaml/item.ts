import { isMap, isScalar, isSeq } from 'yaml';
import { type Findings, listOf, type Place } from '../../findings';
import { Value } from '../value';

interface Origin {
  resource: string;
  findings: Findings;
  lineOf(node: unknown): number | undefined;
  resolve(node: unknown): unknown;
}

/** A key of a YAML file with its value, which may be empty. */
export class Item {
  private readonly node: unknown;

  constructor(
    readonly name: string,
    node: unknown,
    readonly place: Place,
    private readonly origin: Origin,
  ) {
    this.node = origin.resolve(node);
  }

  get findings(): Findings {
    return this.origin.findings;
  }

  get isMap(): boolean {
    return isMap(this.node);
  }

  /** Undefined if it was left out. */
  get given(): this | undefined {
    const isEmpty = !this.node || (isScalar(this.node) && this.node.value === '');
    return isEmpty ? undefined : this;
  }

  /** A list of values reads as if they were written with commas between them. */
  get value(): Value {
    const texts = this.items.map(({ node }) => (isScalar(node) ? String(node.value) : '{…}'));
    return new Value(this.name, texts.join(', '), this.place, this.findings);
  }

  /** A single value counts as a list of one. */
  get items(): Item[] {
    if (!isSeq(this.node)) return this.given ? [this] : [];
    return this.node.items.map((node) => this.inner(this.name, node, node));
  }

  get entries(): Item[] {
    if (isMap(this.node)) {
      return this.node.items.map(({ key, value }) => this.inner(String(key), value, key));
    }
    if (this.given) {
      this.value.reject('Write its settings below it, indented, each as "name: value".');
    }
    return [];
  }

  /** Its entries by name. Any other name is a fault. */
  fields<Name extends string>(...names: Name[]): Record<Name, Item> {
    const found = new Map(this.entries.map((entry) => [entry.name, entry]));
    for (const { name, place } of found.values()) {
      if (names.includes(name as Name)) continue;
      // YAML has cut `{ duration: uniform(1, 3) h }` at the comma.
      const remedy = name.includes(')')
        ? 'Inside { }, put quotes around a value that has a comma.'
        : `Use one of ${listOf(names)}.`;
      this.findings.fault(place, `"${name}" is no setting here. ${remedy}`);
    }
    const fields = names.map((name) => [name, found.get(name) ?? this.inner(name)]);
    return Object.fromEntries(fields) as Record<Name, Item>;
  }

  private inner(name: string, node?: unknown, at?: unknown): Item {
    const line = this.origin.lineOf(at) ?? this.place.line;
    return new Item(name, node, { resource: this.origin.resource, line }, this.origin);
  }
}
