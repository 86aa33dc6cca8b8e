// FEEL's names may hold spaces, operators and keywords. The grammar can read those only if it is
// told every one, and tracking them there takes quadratic time. So names are found here first,
// and the grammar is given text of the same length in which each is a single plain word.
import { MAX_NAME_TOKENS, type NameIndex, type NameMatch } from './name-index';
import { FeelSyntaxError, tokenize, unquote, type Token } from './tokens';

export interface MaskedText {
  text: string;
  /** The name that begins at each offset. */
  names: ReadonlyMap<number, string>;
}

const words = (text: string): ReadonlySet<string> => new Set(text.split(' '));

const INFIX_KEYWORDS = words('and or in then else return satisfies between');
const LITERALS = words('true false null');
/** `a AND b` and `a is null` are mistakes to report, not undeclared names. */
const NEVER_JOINED = words('AND OR not true false null');
const NAME_SYMBOLS = words(". / - ' ’ + * **");
const BEFORE_LABEL = words('{ ( , <');
const AFTER_OPERAND = words('] ) } , . = != < <= > >=');
const OPENING = words('( [ {');
const CLOSING = words(') ] }');
const ITERATORS = words('for some every');

class NameFinder {
  private readonly tokens: Token[];
  private readonly names = new Map<number, string>();
  /** For each open context, the key whose value is being read. It is not in scope there yet. */
  private readonly openKeys: (string | undefined)[] = [];
  private masked = '';
  private previousKeyword = '';
  private inParameters = false;
  private followsOperand = false;
  private hasGenericType = false;
  /** For each `..` whose end is being read, how many brackets are open within that end. */
  private readonly openRanges: number[] = [];

  constructor(
    private readonly source: string,
    private readonly declared: NameIndex,
    private readonly builtIn: NameIndex,
  ) {
    this.tokens = tokenize(source);
  }

  mask(): MaskedText {
    for (let index = 0, token; (token = this.tokens[index]);) {
      const match = this.nameAt(index, token);
      this.masked = this.masked.padEnd(token.from);
      if (match) this.writeName(token, match);
      else this.writeToken(token, index);
      this.previousKeyword = !match && token.kind === 'word' ? token.text : '';
      index = match?.end ?? index + 1;
    }
    return { text: this.masked, names: this.names };
  }

  private text(index: number): string {
    return this.tokens[index]?.text ?? '';
  }

  private writeName({ from }: Token, { name, end }: NameMatch): void {
    const length = (this.tokens[end - 1]?.to ?? from) - from;
    this.names.set(from, name);
    // The grammar has no `range<T>`, so it is shown `list<T>`.
    const generic = name === 'range' ? 'list' : name;
    const isGeneric = this.text(end) === '<' && (generic === 'list' || generic === 'context');
    this.masked += isGeneric ? generic : '_'.repeat(length);
    this.hasGenericType ||= isGeneric;
    this.followsOperand = true;
  }

  private writeToken(token: Token, index: number): void {
    const { kind, from } = token;
    const text = this.closesInterval(index) ? ')' : token.text;
    this.followsOperand = this.endsOperand(kind, text);
    this.trackRanges(text);
    if (kind === 'symbol' && /^(["`]|\/\*)/.test(text)) {
      const opening = text.startsWith('/') ? '/*' : text.charAt(0);
      throw new FeelSyntaxError(`${opening} is never closed`, from);
    }
    if (text === '=' && this.source[from + 1] === '=') {
      // This would be read as a comparison with the range `= x`, which is never what is meant.
      throw new FeelSyntaxError('write "=" for "=="', from);
    }
    if (text === '{') this.openKeys.push(undefined);
    if (text === '}') this.release(this.openKeys.pop());
    if (text === '(') this.inParameters = this.previousKeyword === 'function';
    if (text === ')') this.inParameters = false;
    if (kind === 'string' && this.text(index + 1) === ':')
      this.declareKey(unquote(text), index + 1);
    this.masked += kind === 'string' ? `"${'_'.repeat(text.length - 2)}"` : text;
  }

  private endsOperand(kind: Token['kind'], text: string): boolean {
    if (kind === 'word') return LITERALS.has(text);
    if (text === ')') return !this.inParameters;
    if (text === '>') return this.hasGenericType;
    return kind !== 'symbol' || text === ']' || text === '}';
  }

  private trackRanges(text: string): void {
    const open = this.openRanges.pop();
    if (open !== undefined) {
      const isEnd = CLOSING.has(text) || (open === 0 && (text === ',' || text === 'return'));
      const remaining = open + Number(OPENING.has(text)) - Number(isEnd);
      if (remaining >= 0) this.openRanges.push(remaining);
    }
    if (text === '..') this.openRanges.push(0);
  }

  /** The grammar would take the last bracket of `[1..2[ = x` for the start of a filter. */
  private closesInterval(index: number): boolean {
    if (this.text(index) !== '[' || !this.followsOperand || this.openRanges.at(-1) !== 0)
      return false;
    const next = this.text(index + 1);
    return next === '' || AFTER_OPERAND.has(next) || this.isInfixKeyword(index + 1);
  }

  private release(key: string | undefined): void {
    if (key !== undefined) this.declared.add(key);
  }

  private declareKey(name: string, colon: number): void {
    if (this.inParameters || this.text(colon + 1) === 'function') this.declared.add(name);
    if (this.inParameters || this.openKeys.length === 0) return;
    this.release(this.openKeys.pop());
    this.openKeys.push(name);
  }

  private nameAt(index: number, token: Token): NameMatch | undefined {
    if (token.kind === 'quoted') return { name: token.text.slice(1, -1), end: index + 1 };
    if (token.kind !== 'word') return undefined;
    const declaration = this.declarationAt(index);
    if (declaration) return declaration;
    const isMember = this.text(index - 1) === '.';
    if (this.followsOperand && this.isInfixKeyword(index)) return undefined;
    const declared = this.declared.longestAt(this.tokens, index);
    const builtIn = this.builtIn.longestAt(this.tokens, index);
    const known = (builtIn?.end ?? 0) > (declared?.end ?? 0) ? builtIn : declared;
    if (!known && !isMember && this.isLeadingKeyword(index)) return undefined;
    let end = known?.end ?? index + 1;
    while (this.continuesName(end)) end++;
    return end === known?.end ? known : this.spell(index, end);
  }

  /** A key, a parameter or a loop variable, whose end the punctuation shows. */
  private declarationAt(index: number): NameMatch | undefined {
    const isVariable = ITERATORS.has(this.previousKeyword);
    const before = this.text(index - 1);
    if (!isVariable && !BEFORE_LABEL.has(before)) return undefined;
    const end = this.endOfParts(index, isVariable ? 'in' : ':');
    const isLabel = this.text(end) === ':';
    const isParameter = this.inParameters && before !== '<' && /^[,)]$/.test(this.text(end));
    if (!isVariable && !isLabel && !isParameter) return undefined;
    const match = this.spell(index, end);
    if (isLabel) this.declareKey(match.name, end);
    else this.declared.add(match.name);
    return match;
  }

  private endOfParts(start: number, terminator: string): number {
    let end = start + 1;
    for (let token; (token = this.tokens[end]) && end - start < MAX_NAME_TOKENS; end++) {
      const isPart = token.kind === 'word' || token.kind === 'number';
      if (token.text === terminator || !(isPart || NAME_SYMBOLS.has(token.text))) break;
    }
    return end;
  }

  private isInfixKeyword(index: number): boolean {
    const word = this.text(index);
    return INFIX_KEYWORDS.has(word) || (word === 'instance' && this.text(index + 1) === 'of');
  }

  private isLeadingKeyword(index: number): boolean {
    const word = this.text(index);
    const next = this.text(index + 1);
    if (ITERATORS.has(word)) {
      return next !== 'in' && this.text(this.endOfParts(index + 1, 'in')) === 'in';
    }
    if (word === 'function') return next === '(' || next === '<';
    if (word === 'external') return this.text(index - 1) === ')' && next === '{';
    if (word === 'of') return this.previousKeyword === 'instance';
    return word === 'if' || word === 'not' || LITERALS.has(word);
  }

  /** Two words in a row can only be parts of one name. */
  private continuesName(index: number): boolean {
    const token = this.tokens[index];
    if (token?.kind !== 'word' && !(token?.kind === 'number' && /^\d/.test(token.text)))
      return false;
    return !this.isInfixKeyword(index) && !NEVER_JOINED.has(token.text);
  }

  /** The name as written, with one space for each gap. */
  private spell(start: number, end: number): NameMatch {
    const parts = this.tokens.slice(start, end).map((token, index, all) => {
      const isApart = token.from > (all[index - 1]?.to ?? this.source.length);
      return isApart ? ` ${token.text}` : token.text;
    });
    return { name: parts.join(''), end };
  }
}

/** Names that the text declares are added to `declared`. */
export function maskNames(source: string, declared: NameIndex, builtIn: NameIndex): MaskedText {
  return new NameFinder(source, declared, builtIn).mask();
}
