import { closeSync, mkdirSync, openSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { OpenFile } from '@millrace/simulation';
import { Failure } from '../failure';

const CHUNK_CHARACTERS = 1 << 16;

/** Writes are synchronous, so that output for a slow disk cannot pile up in memory. */
export function openFolder(folder: string): OpenFile {
  writing(folder, () => mkdirSync(folder, { recursive: true }));
  return (name) => {
    const path = join(folder, name);
    const descriptor = writing(path, () => openSync(path, 'w'));
    let chunk = '';
    const flush = (): void => {
      writing(path, () => writeFileSync(descriptor, chunk));
      chunk = '';
    };
    return {
      write(text) {
        chunk += text;
        if (chunk.length >= CHUNK_CHARACTERS) flush();
      },
      close() {
        flush();
        writing(path, () => closeSync(descriptor));
      },
    };
  };
}

function writing<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw new Failure(`Cannot write ${path}: ${(error as Error).message}. Choose another --out.`);
  }
}
