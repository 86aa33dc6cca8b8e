import { draw } from '../support/seeded';

/** The mean chance of each fault, for one message or one commit. */
const CHANCES = {
  request: { dropped: 0.03, late: 0.02, repeated: 0.05, delayed: 0.15 },
  reply: { dropped: 0.04, delayed: 0.15 },
  notification: { dropped: 0.1, repeated: 0.05, delayed: 0.15 },
  commit: { 'crash before': 0.005, 'crash after': 0.005 },
};

type Occasion = keyof typeof CHANCES;

export interface Decision<On extends Occasion> {
  fault?: keyof (typeof CHANCES)[On];
  /** From 0 up to 1: how long a delay is, as a share of the longest. */
  size: number;
}

/**
 * The seed fixes what happens to the nth message on each subject, and at the nth commit to each
 * set of tables. It does not fix which message is the nth: that depends on PostgreSQL, on the real
 * clock and on random ids. So a seed that failed is likely, but not certain, to fail again.
 */
export class FaultPlan {
  isActive = false;
  /** How often each fault was struck. */
  readonly struck = new Map<string, number>(
    Object.entries(CHANCES).flatMap(([occasion, chances]) =>
      Object.keys(chances).map((fault) => [`${occasion} ${fault}`, 0]),
    ),
  );
  private readonly counts = new Map<string, number>();

  constructor(private readonly seed: number) {}

  next<On extends Occasion>(occasion: On, subject: string): Decision<On> {
    if (!this.isActive) return { size: 0 };
    const key = `${occasion} ${subject}`;
    const count = this.counts.get(key) ?? 0;
    this.counts.set(key, count + 1);

    let rest = draw(this.seed, key, count);
    for (const [fault, chance] of Object.entries(CHANCES[occasion])) {
      const name = `${occasion} ${fault}`;
      // Each seed has its own mix, from half of the mean chance to one and a half.
      rest -= chance * (0.5 + draw(this.seed, name));
      if (rest >= 0) continue;
      this.struck.set(name, this.struck.get(name)! + 1);
      return { fault: fault as Decision<On>['fault'], size: draw(this.seed, key, count, 'size') };
    }
    return { size: 0 };
  }

  /** The faults that have not been struck yet. */
  get unused(): string[] {
    return [...this.struck].flatMap(([name, count]) => (count === 0 ? name : []));
  }
}
