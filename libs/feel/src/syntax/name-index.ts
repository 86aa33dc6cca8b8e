import { tokenize, type Token } from './tokens';

export interface NameMatch {
  name: string;
  /** The index of the first token after the name. */
  end: number;
}

interface Branch {
  name?: string;
  next: Map<string, Branch>;
}

/** The most tokens that a name may have. The limit keeps every search for a name short. */
export const MAX_NAME_TOKENS = 64;

/** Known names by their tokens, so that the spacing within a name does not matter. */
export class NameIndex {
  private readonly root: Branch = { next: new Map() };

  constructor(names: Iterable<string> = []) {
    for (const name of names) this.add(name);
  }

  add(name: string): void {
    // A single word is read as a name anyway.
    if (/^\w*$/.test(name)) return;
    const tokens = tokenize(name);
    if (tokens.length > MAX_NAME_TOKENS) return;
    let branch = this.root;
    for (const { text } of tokens) {
      const next = branch.next.get(text) ?? { next: new Map() };
      branch.next.set(text, next);
      branch = next;
    }
    branch.name = name;
  }

  longestAt(tokens: readonly Token[], start: number): NameMatch | undefined {
    let match: NameMatch | undefined;
    let branch: Branch | undefined = this.root;
    for (let index = start; branch; index++) {
      if (branch.name !== undefined && index > start) match = { name: branch.name, end: index };
      branch = branch.next.get(tokens[index]?.text ?? '');
    }
    return match;
  }
}
