import { ok, type Result, type Steps } from '@millrace/contracts';
import type { Rules } from '@millrace/dialects';
import { compiledSizeOf } from '@millrace/feel';
import type { XmlElement } from '@millrace/xml';
import { constant, type Expression } from '../expressions/expression';

type Compile = (source: string, rules: Rules) => Result<Expression>;

/** An element with more characters than this has its expressions compiled in steps. */
const LARGE_ELEMENT = 8192;
const CHARACTERS_PER_TAG = 10;
const BYTES_PER_CONSTANT = 200;
const PLACEHOLDER = ok(constant(null));

/**
 * Compiles the expressions of one file. The readers of elements cannot be paused, so a large element
 * is read twice: first to learn its expressions, and again when those have been compiled in steps.
 */
export class ExpressionCompiler {
  private wanted?: [Compile, string][];
  private readonly ready = new Map<Compile, Map<string, Result<Expression>>>();
  private uncountedBytes = 0;

  constructor(private readonly rules: Rules) {}

  compile(compile: Compile, source: string): Result<Expression> {
    if (this.wanted) {
      this.wanted.push([compile, source]);
      return PLACEHOLDER;
    }
    const known = this.ready.get(compile)?.get(source);
    if (known) return known;
    const result = compile(source, this.rules);
    const isPlainText = result.ok && result.value.constant === source;
    this.uncountedBytes += isPlainText ? BYTES_PER_CONSTANT : compiledSizeOf(source);
    return result;
  }

  /** `read` may be called twice, so it must change nothing that it has not created. */
  *inSteps<T>(xml: XmlElement, read: () => T): Steps<T> {
    if (roomLeft(xml, LARGE_ELEMENT) < 0) yield* this.compileAhead(read);
    const result = read();
    if (this.ready.size > 0) this.ready.clear();
    yield this.takeBytes();
    return result;
  }

  private *compileAhead(read: () => unknown): Steps<void> {
    const wanted: [Compile, string][] = [];
    this.wanted = wanted;
    read();
    this.wanted = undefined;
    for (const [compile, source] of wanted) {
      const results = this.ready.get(compile) ?? new Map<string, Result<Expression>>();
      this.ready.set(compile, results.set(source, this.compile(compile, source)));
      yield this.takeBytes();
    }
  }

  private takeBytes(): number {
    const bytes = this.uncountedBytes;
    this.uncountedBytes = 0;
    return bytes;
  }
}

/** Subtracts the element's characters from `room`, and stops counting once that is negative. */
function roomLeft(xml: XmlElement, room: number): number {
  let left = room - CHARACTERS_PER_TAG - xml.text.length;
  for (const { value } of xml.attributes) left -= value.length;
  for (const child of xml.children) {
    if (left < 0) break;
    left = roomLeft(child, left);
  }
  return left;
}
