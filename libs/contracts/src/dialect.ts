/** Whose rules a model runs by. `libs/dialects` has the rules. The names are stored. */
export const dialects = ['millrace', 'camunda7', 'camunda8'] as const;
export type Dialect = (typeof dialects)[number];

/** What a user can ask for. `auto` picks the dialect of the engine that a file was made for. */
export const dialectChoices = [...dialects, 'auto'] as const;
export type DialectChoice = (typeof dialectChoices)[number];
