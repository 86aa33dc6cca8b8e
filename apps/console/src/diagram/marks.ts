/** What is drawn on one element or flow. */
export interface Mark {
  tokens?: number;
  incidents?: number;
  /** Whether a token has been here. */
  isTaken?: boolean;
  isInterrupted?: boolean;
  /** From 0 to 1. */
  heat?: number;
  /** A short text at its corner. */
  note?: string;
}

export type Marks = ReadonlyMap<string, Mark>;

/** Adds to each collapsed sub-process the tokens and incidents that it hides. */
export function withHidden(marks: Marks, collapsedAround: (id: string) => string[]): Marks {
  const all = new Map(marks);
  for (const [id, { tokens = 0, incidents = 0 }] of marks) {
    for (const scopeId of collapsedAround(id)) {
      const sum = all.get(scopeId);
      all.set(scopeId, {
        ...sum,
        // In a process's statistics, a sub-process's own tokens already cover those inside it.
        tokens: marks.get(scopeId)?.tokens || (sum?.tokens ?? 0) + tokens,
        incidents: (sum?.incidents ?? 0) + incidents,
      });
    }
  }
  return all;
}
