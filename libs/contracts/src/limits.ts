/**
 * Input beyond these limits is refused at once, with an error that names the limit, so that it
 * cannot hurt other work.
 */
export const limits = {
  /** The bytes of a request, and therefore of the models in one deployment. */
  requestBytes: 16 * 1024 * 1024,
  /** The bytes of the variables in one command. */
  variablesBytes: 4 * 1024 * 1024,
  /** The variables that one instance holds at a time, in all its scopes, as `sizeOf` counts them. */
  instanceBytes: 64 * 1024 * 1024,
  /** The characters of a name, key or id. Such text is indexed. */
  nameLength: 255,
  /** The items of a bulk request, and of a page. */
  bulkItems: 1000,
  /** The inner instances of one multi-instance activity. */
  fanOut: 100_000,
  /** The tokens of one instance. It is checked when a parallel multi-instance activity begins. */
  tokens: 500_000,
  /** The events of one instance. Past this it can only be cancelled. */
  historyEvents: 2_000_000,
} as const;

// PostgreSQL stores neither a NUL nor half of a surrogate pair as text.
// eslint-disable-next-line no-control-regex
const UNSTORABLE = /[\u0000\p{Surrogate}]/u;

/** Whether text can serve as a name, key or id. */
export function isName(text: string): boolean {
  return text.length <= limits.nameLength && !UNSTORABLE.test(text);
}
