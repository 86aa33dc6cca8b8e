const STRING = String.raw`"(?:[^"\\]|\\[^])*"`;

/** Camunda counts U+180E as white space, where the standard counts it as a letter. */
export function withCamundaSpaces(source: string): string {
  if (!source.includes('\u180E')) return source;
  return source.replace(new RegExp(`${STRING}|\u180E`, 'g'), (part) =>
    part.length > 1 ? part : ' ',
  );
}

/** Camunda 7's first FEEL engine also took strings in single quotes. */
export function withDoubleQuotes(source: string): string {
  return source.replace(new RegExp(`${STRING}|'([^']*)'`, 'g'), (whole, inner?: string) =>
    inner === undefined ? whole : `"${inner.replace(/\\?"/g, '\\"')}"`,
  );
}
