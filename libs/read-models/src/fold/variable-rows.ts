import { isName, type Json, sizeOf } from '@millrace/contracts';
import { toJsonb } from '../jsonb';

const MAX_INLINE_VALUE_BYTES = 4 * 1024;
const MAX_INLINE_BYTES = 32 * 1024;

export interface VariableChanges {
  /** A JSON object of the small variables. */
  inline: string;
  hasLarge: boolean;
  /** The large variables that must be written. */
  changed: [name: string, value: Json][];
  /** The names whose rows must go. */
  removed: string[];
  /** True if it is not known which rows the stream has, so all of them must go first. */
  replacesAll: boolean;
}

/**
 * Small variables are stored in their instance's row. Each large one has a row of its own, so that
 * it is written only when it changes.
 */
export class VariableRows {
  /** Stored values are never changed in place, so comparing their identity is enough. */
  private written?: Map<string, Json>;

  /** Call it once for each write of the stream's row. */
  takeChanges(variables: ReadonlyMap<string, Json>): VariableChanges {
    const { written } = this;
    const large = new Map<string, Json>();
    const changed: [string, Json][] = [];
    let inline = '';
    for (const [name, value] of variables) {
      // A search cannot name any other variable.
      if (!isName(name)) continue;
      const isWritten = written?.get(name) === value;
      const isFull = inline.length > MAX_INLINE_BYTES;
      if (isWritten || isFull || sizeOf(value) > MAX_INLINE_VALUE_BYTES) {
        large.set(name, value);
        if (!isWritten) changed.push([name, value]);
      } else {
        inline += `${inline && ','}${JSON.stringify(name)}:${toJsonb(value)}`;
      }
    }
    this.written = large;
    return {
      inline: `{${inline}}`,
      hasLarge: large.size > 0,
      changed,
      removed: written ? [...written.keys()].filter((name) => !large.has(name)) : [],
      replacesAll: written === undefined,
    };
  }
}
