/** What `serve` can run, in the order of starting. They stop in the reverse order. */
export const parts = [
  'identity',
  'history',
  'instances',
  'decisions',
  'batching',
  'signals',
  'timers',
  'gateway',
  'connectors',
] as const;

export type Part = (typeof parts)[number];
