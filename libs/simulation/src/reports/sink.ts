/** A file that is being written. The library itself does no I/O. */
export interface Sink {
  write(text: string): void;
  close(): void;
}

export type OpenFile = (name: string) => Sink;
