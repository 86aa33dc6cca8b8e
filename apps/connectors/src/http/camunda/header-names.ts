/**
 * Camunda keeps the names of response headers as the server spells them, and `fetch` does not. So
 * each is given both in lower case and in the usual spelling, such as `Content-Type`.
 */
export function inBothSpellings(headers: Record<string, string>): Record<string, string> {
  const capitalised = Object.entries(headers).map(([name, value]) => [
    name.replace(/\b[a-z]/g, (letter) => letter.toUpperCase()),
    value,
  ]);
  return { ...headers, ...Object.fromEntries(capitalised) };
}
