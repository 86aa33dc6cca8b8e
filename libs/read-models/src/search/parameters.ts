/** Collects the values of a statement that is built from parts. */
export class Parameters {
  readonly values: unknown[] = [];

  /** Returns the SQL that refers to the value. */
  add(value: unknown, type: string): string {
    return `$${this.values.push(value)}::${type}`;
  }
}
