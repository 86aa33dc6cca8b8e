import { v7 } from 'uuid';

/** Ids rise with time, so new rows gather at one end of each index. */
export function newId(): string {
  return v7();
}

export function isoTime(at: number): string;
export function isoTime(at: number | null): string | null;
export function isoTime(at: number | null): string | null {
  return at === null ? null : new Date(at).toISOString();
}
