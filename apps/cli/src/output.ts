import { stringifyJson } from '@millrace/client';
import { abbreviate } from '@millrace/text';

type Cell = string | number | null | undefined;

export function printJson(value: unknown): void {
  console.log(stringifyJson(value, 2));
}

export function printTable(rows: Cell[][]): void {
  const lines = rows.map((row) => row.map((cell) => printable(String(cell ?? ''))));
  const widths: number[] = [];
  for (const line of lines) {
    line.forEach((text, column) => (widths[column] = Math.max(widths[column] ?? 0, text.length)));
  }
  for (const line of lines) {
    const padded = line.map((text, column) => text.padEnd(widths[column] ?? 0));
    console.log(padded.join('  ').trimEnd());
  }
}

/** Replaces control characters, so that users' text cannot break a row or control the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, ' ');
}

export function shorten(text: string, length: number): string {
  return text.length > length ? abbreviate(text, length - 1) : text;
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
