import {
  categorySet,
  complement,
  PatternError,
  rangeSet,
  shorthandSet,
  type CharacterSet,
} from './characters';

export type Anchor = 'start' | 'end' | 'lineStart' | 'lineEnd' | 'boundary' | 'noBoundary';

export type Term =
  /** `cost` is the number of parts that a test may have to try. */
  | { type: 'set'; set: CharacterSet; cost: number }
  | { type: 'anchor'; anchor: Anchor }
  | { type: 'reference'; group: number }
  | { type: 'sequence'; terms: Term[] }
  | { type: 'choice'; first: Term; second: Term }
  | { type: 'group'; group: number; inner: Term }
  | { type: 'lookahead'; negated: boolean; inner: Term }
  | { type: 'repeat'; min: number; max: number; lazy: boolean; inner: Term };

const CONTROLS: Record<string, number> = { n: 10, r: 13, t: 9, f: 12 };
const QUANTIFIERS: Record<string, [number, number]> = {
  '*': [0, Infinity],
  '+': [1, Infinity],
  '?': [0, 1],
};

const LEADING_FLAGS = /^\(\?([smix]+)\)/;

/** The `x` flag: white space is dropped, except within a character class. */
function dropWhiteSpace(pattern: string): string {
  let kept = '';
  let depth = 0;
  let isEscaped = false;
  for (const char of pattern) {
    if (depth === 0 && ' \t\n\r'.includes(char)) continue;
    if (!isEscaped && char === '[') depth++;
    if (!isEscaped && char === ']' && depth > 0) depth--;
    isEscaped = !isEscaped && char === '\\';
    kept += char;
  }
  return kept;
}

/** Parses XPath's regular expressions, and the most common Java additions, which Camunda allows. */
export class PatternParser {
  readonly ignoreCase: boolean;
  groupCount = 0;
  hasReferences = false;
  private readonly closedGroups = new Set<number>();
  private readonly pattern: string;
  private readonly flags: string;
  private index = 0;

  constructor(pattern: string, flags: string) {
    if (!/^[smixq]*$/.test(flags)) throw new PatternError('its flags may be s, m, i, x and q');
    if (flags.includes('q')) {
      this.flags = flags;
      this.pattern = pattern.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
    } else {
      const rest = pattern.replace(LEADING_FLAGS, '');
      this.flags = flags + (LEADING_FLAGS.exec(pattern)?.[1] ?? '');
      this.pattern = this.flags.includes('x') ? dropWhiteSpace(rest) : rest;
    }
    this.ignoreCase = this.flags.includes('i');
  }

  parse(): Term {
    const term = this.choice();
    if (this.index < this.pattern.length) throw new PatternError('it closes a group too many');
    return term;
  }

  private peek(text: string): boolean {
    return this.pattern.startsWith(text, this.index);
  }

  private consume(text: string): boolean {
    const found = this.peek(text);
    if (found) this.index += text.length;
    return found;
  }

  private takeMatch(sticky: RegExp): RegExpExecArray | null {
    sticky.lastIndex = this.index;
    const match = sticky.exec(this.pattern);
    if (match) this.index = sticky.lastIndex;
    return match;
  }

  private takeCodePoint(): number {
    const codePoint = this.pattern.codePointAt(this.index);
    if (codePoint === undefined) throw new PatternError('it ends too soon');
    this.index += codePoint > 0xffff ? 2 : 1;
    return codePoint;
  }

  private choice(): Term {
    const terms: Term[] = [];
    while (this.index < this.pattern.length && !this.peek('|') && !this.peek(')')) {
      terms.push(this.quantified(this.atom()));
    }
    const first: Term = { type: 'sequence', terms };
    return this.consume('|') ? { type: 'choice', first, second: this.choice() } : first;
  }

  private quantified(inner: Term): Term {
    const match = this.takeMatch(/[*+?]|\{(\d{1,9})(?:,(\d{0,9}))?\}/y);
    if (!match) return inner;
    const [symbol, least, most = least] = match;
    const [min, max] = QUANTIFIERS[symbol] ?? [Number(least), most ? Number(most) : Infinity];
    if (min > max) throw new PatternError(`${symbol} is reversed`);
    return { type: 'repeat', min, max, lazy: this.consume('?'), inner };
  }

  private atom(): Term {
    const isMultiline = this.flags.includes('m');
    const start = this.index;
    if (this.consume('(')) return this.group();
    if (this.consume('^')) return { type: 'anchor', anchor: isMultiline ? 'lineStart' : 'start' };
    if (this.consume('$')) return { type: 'anchor', anchor: isMultiline ? 'lineEnd' : 'end' };
    if (this.consume('\\b')) return { type: 'anchor', anchor: 'boundary' };
    if (this.consume('\\B')) return { type: 'anchor', anchor: 'noBoundary' };
    if (this.takeMatch(/[*+?{]/y)) throw new PatternError('it repeats nothing');
    const reference = this.takeMatch(/\\([1-9])/y);
    if (reference) return this.reference(Number(reference[1]));
    const set = this.characterSet();
    return { type: 'set', set, cost: 1 + ((this.index - start) >> 4) };
  }

  private group(): Term {
    const kind = this.takeMatch(/\?[:=!]/y)?.[0];
    // A group's name is skipped: groups are referred to by number.
    if (!kind) this.takeMatch(/\?<[A-Za-z][A-Za-z\d]*>/y);
    const group = kind ? 0 : ++this.groupCount;
    const inner = this.choice();
    if (!this.consume(')')) throw new PatternError('it leaves a group open');
    this.closedGroups.add(group);
    if (!kind) return { type: 'group', group, inner };
    return kind === '?:' ? inner : { type: 'lookahead', negated: kind === '?!', inner };
  }

  private reference(firstDigit: number): Term {
    const twoDigits = firstDigit * 10 + parseInt(this.pattern.charAt(this.index));
    const group = this.closedGroups.has(twoDigits) ? twoDigits : firstDigit;
    if (group === twoDigits) this.index++;
    if (!this.closedGroups.has(group)) throw new PatternError(`it has no group ${group} yet`);
    this.hasReferences = true;
    return { type: 'reference', group };
  }

  private characterSet(): CharacterSet {
    if (this.consume('[')) return this.characterClass();
    if (this.consume('.')) {
      const matchesAll = this.flags.includes('s');
      return (codePoint) => matchesAll || (codePoint !== 10 && codePoint !== 13);
    }
    const item = this.character();
    return typeof item === 'number' ? rangeSet(item, item, this.ignoreCase) : item;
  }

  private characterClass(): CharacterSet {
    const isNegated = this.consume('^');
    const parts: CharacterSet[] = [];
    while (!this.peek(']') && !this.peek('-[')) parts.push(this.classPart());
    const excluded = this.consume('-[') ? this.characterClass() : undefined;
    if (parts.length === 0 || !this.consume(']')) {
      throw new PatternError('it has a malformed class');
    }
    return (codePoint) =>
      parts.some((part) => part(codePoint)) !== isNegated && !excluded?.(codePoint);
  }

  private classPart(): CharacterSet {
    const from = this.character();
    if (typeof from !== 'number') return from;
    const to = this.takeMatch(/-(?![[\]])/y) ? this.character() : from;
    if (typeof to !== 'number') throw new PatternError('it has a malformed range');
    return rangeSet(from, to, this.ignoreCase);
  }

  /** One character, or the set that an escape stands for. */
  private character(): number | CharacterSet {
    if (!this.consume('\\')) return this.takeCodePoint();
    const category = this.takeMatch(/([pP])\{([^}]*)\}/y);
    if (category) {
      const set = categorySet(category[2] ?? '');
      return category[1] === 'p' ? set : complement(set);
    }
    const hex = this.takeMatch(/u[\da-fA-F]{4}|x[\da-fA-F]{2}/y);
    if (hex) return parseInt(hex[0].slice(1), 16);
    const codePoint = this.takeCodePoint();
    const char = String.fromCodePoint(codePoint);
    if (!/[A-Za-z\d]/.test(char)) return codePoint;
    const meaning = CONTROLS[char] ?? shorthandSet(char);
    if (meaning === undefined) throw new PatternError(`\\${char} means nothing there`);
    return meaning;
  }
}
