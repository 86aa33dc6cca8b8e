// FEEL's names may hold spaces, operators and keywords. The grammar can read those only if it is
// told every one, and tracking them there takes quadratic time. So names and types are read here
// first, and the grammar is given text of the same length in which each is a single plain word.
import type { FeelType } from '../values/type';
import { MAX_NAME_TOKENS, NameIndex, type NameMatch } from './name-index';
import { FeelSyntaxError, tokenize, unexpectedAt, unquote, type Token } from './tokens';
import { TypeParser } from './types';

export interface Vocabulary {
  names: Iterable<string>;
  builtIns: NameIndex;
  types?: ReadonlyMap<string, FeelType>;
  /** In Camunda's FEEL, a variable with the name of a keyword needs backticks. */
  reservesKeywords?: boolean;
}

export interface MaskedText {
  text: string;
  /** The name that begins at each offset. */
  names: ReadonlyMap<number, string>;
  /** The type that begins at each offset. */
  types: ReadonlyMap<number, FeelType>;
}

const words = (text: string): ReadonlySet<string> => new Set(text.split(' '));

const INFIX_KEYWORDS = words('and or in then else return satisfies between');
const RESERVED = words('and or in then else return satisfies function');
const LITERALS = words('true false null');
/** `a AND b` and `a is null` are mistakes to report, not undeclared names. */
const NEVER_JOINED = words('AND OR not true false null');
const NAME_SYMBOLS = words(". / - ' ’ + * **");
const BEFORE_LABEL = words('{ ( ,');
const AFTER_OPERAND = words('] ) } , . = != < <= > >=');
const OPENING = words('( [ {');
const CLOSING = words(') ] }');
const ITERATORS = words('for some every');

/** A large model declares thousands of names, and indexing all for each expression is slow. */
function mentionedIn(tokens: readonly Token[], names: readonly string[]): string[] {
  const texts = new Set(tokens.map(({ text }) => text));
  return names.filter((name) => {
    const firstWord = /^[A-Za-z_]\w*(?=[ .-])/.exec(name)?.[0];
    return firstWord === undefined || texts.has(firstWord);
  });
}

class NameFinder {
  private readonly tokens: Token[];
  private readonly declared: NameIndex;
  private readonly names = new Map<number, string>();
  private readonly types = new Map<number, FeelType>();
  /** For each open context, the key whose value is being read. It is not in scope there yet. */
  private readonly openKeys: (string | undefined)[] = [];
  private masked = '';
  private previousKeyword = '';
  private inParameters = false;
  private followsOperand = false;
  /** For each `..` whose end is being read, how many brackets are open within that end. */
  private readonly openRanges: number[] = [];

  constructor(
    private readonly source: string,
    private readonly vocabulary: Vocabulary,
  ) {
    this.tokens = tokenize(source);
    const names = [...vocabulary.names, ...(vocabulary.types?.keys() ?? [])];
    this.declared = new NameIndex(mentionedIn(this.tokens, names));
  }

  mask(): MaskedText {
    for (let index = 0, token; (token = this.tokens[index]);) {
      const end = this.expectsType(index)
        ? this.readType(index, token)
        : this.readName(index, token);
      this.masked = this.masked.padEnd(token.from);
      if (end === undefined) this.writeToken(token, index);
      else this.writeWord(end);
      this.previousKeyword = end === undefined && token.kind === 'word' ? token.text : '';
      index = end ?? index + 1;
    }
    return { text: this.masked, names: this.names, types: this.types };
  }

  private text(index: number): string {
    return this.tokens[index]?.text ?? '';
  }

  private expectsType(index: number): boolean {
    return this.previousKeyword === 'of' || (this.inParameters && this.text(index - 1) === ':');
  }

  /** Returns the index of the token after the type. */
  private readType(index: number, { from }: Token): number {
    const nameAt = (start: number): NameMatch => this.extend(start, this.knownAt(start));
    const parser = new TypeParser(this.source, this.tokens, index, nameAt, this.vocabulary.types);
    this.types.set(from, parser.type());
    return parser.index;
  }

  /** Returns the index of the token after the name, if one begins here. */
  private readName(index: number, token: Token): number | undefined {
    const match = this.nameAt(index, token);
    if (match) this.names.set(token.from, match.name);
    return match?.end;
  }

  private writeWord(end: number): void {
    this.masked = this.masked.padEnd(this.tokens[end - 1]?.to ?? 0, '_');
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
    if (kind === 'string' && this.text(index + 1) === ':') {
      this.declareKey(unquote(text), index + 1);
    }
    this.masked += kind === 'string' ? `"${'_'.repeat(text.length - 2)}"` : text;
  }

  private endsOperand(kind: Token['kind'], text: string): boolean {
    if (kind === 'word') return LITERALS.has(text);
    if (text === ')') return !this.inParameters;
    return kind !== 'symbol' || text === ']' || text === '}';
  }

  private trackRanges(text: string): void {
    const open = this.openRanges.pop();
    if (open !== undefined) {
      const isEnd = CLOSING.has(text) || (open === 0 && (text === ',' || text === 'return'));
      const remaining = open + Number(OPENING.has(text)) - Number(isEnd);
      if (remaining >= 0) this.openRanges.push(remaining);
      // The bracket that ends an inner range was opened within the outer one.
      else if (CLOSING.has(text)) this.trackRanges(text);
    }
    if (text === '..') this.openRanges.push(0);
  }

  /** The grammar would take the last bracket of `[1..2[ = x` for the start of a filter. */
  private closesInterval(index: number): boolean {
    const endsRange = this.followsOperand && this.openRanges.at(-1) === 0;
    if (this.text(index) !== '[' || !endsRange) return false;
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
    if (token.kind === 'quoted') return this.knownAt(index);
    if (token.kind !== 'word') return undefined;
    const declaration = this.declarationAt(index);
    if (declaration) return declaration;
    if (this.followsOperand && this.isInfixKeyword(index)) return undefined;
    const known = this.knownAt(index);
    const isMember = this.text(index - 1) === '.';
    if (!known && !isMember && this.isLeadingKeyword(index)) return undefined;
    const match = this.extend(index, known);
    const isVariable = !isMember && this.text(match.end) !== '(';
    if (isVariable && this.vocabulary.reservesKeywords && RESERVED.has(match.name)) {
      throw unexpectedAt(this.source, token.from);
    }
    return match;
  }

  private knownAt(index: number): NameMatch | undefined {
    const token = this.tokens[index];
    if (token?.kind === 'quoted') return { name: token.text.slice(1, -1), end: index + 1 };
    const declared = this.declared.longestAt(this.tokens, index);
    const builtIn = this.vocabulary.builtIns.longestAt(this.tokens, index);
    return (builtIn?.end ?? 0) > (declared?.end ?? 0) ? builtIn : declared;
  }

  private extend(start: number, known: NameMatch | undefined): NameMatch {
    let end = known?.end ?? start + 1;
    while (this.continuesName(end)) end++;
    return end === known?.end ? known : this.spell(start, end);
  }

  /** Reads a key, a parameter or a loop variable. The punctuation shows where its name ends. */
  private declarationAt(index: number): NameMatch | undefined {
    const isVariable = ITERATORS.has(this.previousKeyword);
    const before = this.text(index - 1);
    if (!isVariable && !BEFORE_LABEL.has(before)) return undefined;
    const end = this.endOfParts(index, isVariable ? 'in' : ':');
    const isLabel = this.text(end) === ':';
    const isParameter = this.inParameters && /^[,)]$/.test(this.text(end));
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
    if (word === 'function') return next === '(';
    if (word === 'external') return this.text(index - 1) === ')' && next === '{';
    if (word === 'of') return this.previousKeyword === 'instance';
    return word === 'if' || word === 'not' || LITERALS.has(word);
  }

  /** Two words in a row can only be parts of one name. */
  private continuesName(index: number): boolean {
    const token = this.tokens[index];
    if (token?.kind === 'number') return /^\d/.test(token.text);
    return token?.kind === 'word' && !this.isInfixKeyword(index) && !NEVER_JOINED.has(token.text);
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

export function maskNames(source: string, vocabulary: Vocabulary): MaskedText {
  return new NameFinder(source, vocabulary).mask();
}
