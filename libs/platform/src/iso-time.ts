/** The rows of one page often have the same few times, and formatting a date is slow. */
const formatted = new Map<number, string>();
const MAX_FORMATTED = 256;

export function isoTime(at: number): string;
export function isoTime(at: number | null): string | null;
export function isoTime(at: number | null): string | null {
  if (at === null) return null;
  let text = formatted.get(at);
  if (text === undefined) {
    if (formatted.size >= MAX_FORMATTED) formatted.clear();
    formatted.set(at, (text = new Date(at).toISOString()));
  }
  return text;
}
