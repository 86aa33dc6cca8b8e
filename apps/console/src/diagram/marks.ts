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
