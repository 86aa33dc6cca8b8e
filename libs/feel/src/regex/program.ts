import { PatternError, type CharacterSet } from './characters';
import { PatternParser, type Anchor, type Term } from './parse';

export type Instruction =
  | { op: 'set'; set: CharacterSet; cost: number }
  | { op: 'anchor'; anchor: Anchor }
  | { op: 'reference'; group: number }
  /** Notes the position: slot 2n is where group n starts, and the next where it ends. */
  | { op: 'save'; slot: number }
  /** Tries the next instruction and then the target, or the other way round if lazy. */
  | { op: 'fork'; target: number; lazy: boolean }
  | { op: 'jump'; target: number }
  /** The lookahead's body comes next. `target` is the first instruction after the body. */
  | { op: 'lookahead'; target: number; negated: boolean }
  | { op: 'match' };

export interface Program {
  instructions: readonly Instruction[];
  groupCount: number;
  hasReferences: boolean;
  ignoreCase: boolean;
}

const MAX_PATTERN_LENGTH = 10_000;
const MAX_TERMS = 20_000;

class Emitter {
  readonly instructions: Instruction[] = [];
  private terms = 0;

  emit(term: Term): void {
    if (++this.terms > MAX_TERMS) throw new PatternError('it is too large');
    switch (term.type) {
      case 'set':
        this.add({ op: 'set', set: term.set, cost: term.cost });
        break;
      case 'anchor':
        this.add({ op: 'anchor', anchor: term.anchor });
        break;
      case 'reference':
        this.add({ op: 'reference', group: term.group });
        break;
      case 'sequence':
        for (const each of term.terms) this.emit(each);
        break;
      case 'group':
        this.add({ op: 'save', slot: 2 * term.group });
        this.emit(term.inner);
        this.add({ op: 'save', slot: 2 * term.group + 1 });
        break;
      case 'choice': {
        const fork = this.add({ op: 'fork', target: 0, lazy: false });
        this.emit(term.first);
        const jump = this.add({ op: 'jump', target: 0 });
        this.pointHere(fork);
        this.emit(term.second);
        this.pointHere(jump);
        break;
      }
      case 'lookahead': {
        const lookahead = this.add({ op: 'lookahead', target: 0, negated: term.negated });
        this.emit(term.inner);
        this.add({ op: 'match' });
        this.pointHere(lookahead);
        break;
      }
      case 'repeat':
        this.repeat(term);
    }
  }

  add<T extends Instruction>(instruction: T): T {
    this.instructions.push(instruction);
    return instruction;
  }

  private pointHere(instruction: { target: number }): void {
    instruction.target = this.instructions.length;
  }

  private repeat({ min, max, lazy, inner }: Term & { type: 'repeat' }): void {
    for (let count = 0; count < min; count++) this.emit(inner);
    const start = this.instructions.length;
    const optionalRuns = max === Infinity ? 1 : max - min;
    const exits: { target: number }[] = [];
    for (let count = 0; count < optionalRuns; count++) {
      exits.push(this.add({ op: 'fork', target: 0, lazy }));
      this.emit(inner);
    }
    // A fork rather than a jump, so that a run that matched nothing can leave the loop.
    if (max === Infinity) this.add({ op: 'fork', target: start + 1, lazy: !lazy });
    for (const exit of exits) this.pointHere(exit);
  }
}

/** Throws a `PatternError`. */
export function compilePattern(pattern: string, flags: string): Program {
  if (pattern.length > MAX_PATTERN_LENGTH) throw new PatternError('it is too long');
  const parser = new PatternParser(pattern, flags);
  const emitter = new Emitter();
  emitter.emit({ type: 'group', group: 0, inner: parser.parse() });
  emitter.add({ op: 'match' });
  const { groupCount, hasReferences, ignoreCase } = parser;
  return { instructions: emitter.instructions, groupCount, hasReferences, ignoreCase };
}
