// No library fits: JavaScript's RegExp cannot be interrupted, and RE2 lacks the back-references and
// class subtraction that the standard requires. This matcher charges every step to the budget. It
// never tries the same fork at the same position twice, so it takes linear time, unless the pattern
// has back-references or lookahead.
import type { Evaluation } from '../evaluation';
import type { Anchor } from './parse';
import type { Program } from './program';

export interface Match {
  start: number;
  end: number;
  /** The text of a group: the whole match for 0, and empty for one that took no part. */
  group(index: number): string;
}

const FAILED = -1;
const WORD_AT_END = /[\p{L}\p{M}\p{N}_]$/u;
const WORD_AT_START = /^[\p{L}\p{M}\p{N}_]/u;

function widthAt(text: string, position: number): number {
  return (text.codePointAt(position) ?? 0) > 0xffff ? 2 : 1;
}

function isAt(anchor: Anchor, text: string, position: number): boolean {
  if (anchor === 'start') return position === 0;
  if (anchor === 'end') return position === text.length;
  if (anchor === 'lineStart') {
    return position === 0 || (text[position - 1] === '\n' && position < text.length);
  }
  if (anchor === 'lineEnd') return position === text.length || text[position] === '\n';
  const wordBefore = WORD_AT_END.test(text.slice(Math.max(0, position - 2), position));
  const wordAfter = WORD_AT_START.test(text.slice(position, position + 2));
  return (wordBefore !== wordAfter) === (anchor === 'boundary');
}

class Search {
  readonly slots: number[] = [];
  /**
   * Holds pairs: an instruction and a position to resume at, or a slot (negative) and its old
   * value.
   */
  private readonly backtrackStack: number[] = [];
  private readonly tried = new Set<number>();

  constructor(
    private readonly program: Program,
    private readonly text: string,
    private readonly evaluation: Evaluation,
  ) {}

  group(index: number): string {
    const [start = FAILED, end = FAILED] = [this.slots[2 * index], this.slots[2 * index + 1]];
    return start === FAILED || end === FAILED ? '' : this.text.slice(start, end);
  }

  matchesAt(firstInstruction: number, start: number): boolean {
    const { backtrackStack } = this;
    backtrackStack.push(firstInstruction, start);
    while (backtrackStack.length > 0) {
      const position = backtrackStack.pop() ?? 0;
      const counter = backtrackStack.pop() ?? 0;
      if (counter < 0) this.slots[~counter] = position;
      else if (this.follow(counter, position)) return true;
    }
    return false;
  }

  /** Follows one path to a match or a failure, and pushes its alternatives for backtracking. */
  private follow(first: number, start: number): boolean {
    const { program, text, backtrackStack, evaluation } = this;
    let counter = first;
    let position = start;
    while (position !== FAILED) {
      evaluation.spend(1);
      const instruction = program.instructions[counter++];
      switch (instruction?.op) {
        case 'set': {
          const codePoint = text.codePointAt(position);
          if (instruction.cost > 1) evaluation.spend(instruction.cost);
          if (codePoint === undefined || !instruction.set(codePoint)) return false;
          position += codePoint > 0xffff ? 2 : 1;
          break;
        }
        case 'anchor':
          if (!isAt(instruction.anchor, text, position)) return false;
          break;
        case 'reference':
          position = this.skipRepetition(instruction.group, position);
          break;
        case 'save':
          backtrackStack.push(~instruction.slot, this.slots[instruction.slot] ?? FAILED);
          this.slots[instruction.slot] = position;
          break;
        case 'fork':
          if (!this.isFirstTry(counter, position)) return false;
          backtrackStack.push(instruction.lazy ? counter : instruction.target, position);
          if (instruction.lazy) counter = instruction.target;
          break;
        case 'jump':
          counter = instruction.target;
          break;
        case 'lookahead':
          if (this.looksAhead(counter, position) === instruction.negated) return false;
          counter = instruction.target;
          break;
        default:
          return true;
      }
    }
    return false;
  }

  private isFirstTry(counter: number, position: number): boolean {
    // With back-references, what follows a fork also depends on what the groups hold.
    if (this.program.hasReferences) return true;
    this.evaluation.spend(1);
    const { size } = this.tried;
    return this.tried.add(position * this.program.instructions.length + counter).size > size;
  }

  private looksAhead(counter: number, position: number): boolean {
    this.evaluation.spend(4 + this.slots.length);
    const inner = new Search(this.program, this.text, this.evaluation);
    inner.slots.push(...this.slots);
    return inner.matchesAt(counter, position);
  }

  private skipRepetition(group: number, position: number): number {
    const wanted = this.group(group);
    this.evaluation.spend(wanted.length >> 3);
    const found = this.text.slice(position, position + wanted.length);
    const isSame = this.program.ignoreCase
      ? found.toLowerCase() === wanted.toLowerCase()
      : found === wanted;
    return isSame ? position + wanted.length : FAILED;
  }
}

/** The matches from left to right. None overlaps another. */
export function* findAll(program: Program, text: string, evaluation: Evaluation): Iterable<Match> {
  let search = new Search(program, text, evaluation);
  for (let start = 0; start <= text.length;) {
    if (search.matchesAt(0, start)) {
      const found = search;
      const end = found.slots[1] ?? start;
      yield { start, end, group: (index) => found.group(index) };
      evaluation.spend(4);
      search = new Search(program, text, evaluation);
      start = end > start ? end : start + widthAt(text, start);
    } else {
      start += widthAt(text, start);
    }
  }
}
