import { builtInTypes, contextType, functionType, type FeelType } from '../values/type';
import type { NameMatch } from './name-index';
import { FeelSyntaxError, unexpectedAt, type Token } from './tokens';

/**
 * Reads a type. The grammar lacks `range<T>`, and may take the brackets of `list<number> = x` for
 * comparisons.
 */
export class TypeParser {
  constructor(
    private readonly source: string,
    private readonly tokens: readonly Token[],
    /** The next token to read. */
    public index: number,
    private readonly nameAt: (index: number) => NameMatch,
    private readonly types?: ReadonlyMap<string, FeelType>,
  ) {}

  type(): FeelType {
    const from = this.offset();
    let name = this.name();
    if ((name === 'list' || name === 'range') && this.consume('<')) {
      const item = this.type();
      this.expect('>');
      return { kind: name, item };
    }
    if (name === 'context' && this.consume('<')) {
      return contextType(this.series(() => this.entry()));
    }
    if (name === 'function' && this.consume('<')) {
      const parameters = this.series(() => this.type());
      this.expect('-');
      this.expect('>');
      return functionType(parameters, this.type());
    }
    while (this.consume('.')) name += `.${this.name()}`;
    const type = this.types?.get(name) ?? builtInTypes.get(name);
    if (!type) throw new FeelSyntaxError(`there is no type "${name}"`, from);
    return type;
  }

  private offset(): number {
    return this.tokens[this.index]?.from ?? this.source.length;
  }

  private consume(text: string): boolean {
    const found = this.tokens[this.index]?.text === text;
    if (found) this.index++;
    return found;
  }

  private expect(text: string): void {
    if (!this.consume(text)) throw unexpectedAt(this.source, this.offset());
  }

  private name(): string {
    const kind = this.tokens[this.index]?.kind;
    if (kind !== 'word' && kind !== 'quoted') throw unexpectedAt(this.source, this.offset());
    const { name, end } = this.nameAt(this.index);
    this.index = end;
    return name;
  }

  private entry(): [string, FeelType] {
    const name = this.name();
    this.expect(':');
    return [name, this.type()];
  }

  /** Items between commas, up to and including the closing `>`. */
  private series<T>(read: () => T): T[] {
    const items: T[] = [];
    while (!this.consume('>')) {
      if (items.length > 0) this.expect(',');
      items.push(read());
    }
    return items;
  }
}
