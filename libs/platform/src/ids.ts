import { v7 } from 'uuid';

/** Ids rise with time, so new rows are inserted at one end of each index. */
export function newId(): string {
  return v7();
}
