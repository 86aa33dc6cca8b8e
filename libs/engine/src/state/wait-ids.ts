/** An instance numbers its waits in the order in which it opens them. See `waitId`. */
export function serialOf(id: string): number {
  return Number(id.slice(id.lastIndexOf('.') + 1));
}
