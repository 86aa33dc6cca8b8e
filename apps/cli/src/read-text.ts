import { readFile } from 'node:fs/promises';
import { decodeText } from '@millrace/xml';
import { Failure } from './failure';
import { orFail } from './or-fail';

/** A user's file, in whichever encoding it was saved. */
export async function readText(path: string): Promise<string> {
  return orFail(decodeText(path, await readBytes(path)));
}

/** Returns a flag's text or, for `@FILE`, the content of that file. */
export async function readInline(given: string): Promise<string> {
  return given.startsWith('@') ? readText(given.slice(1)) : given;
}

export function readBytes(path: string): Promise<Uint8Array> {
  return readFile(path).catch(cannotRead(path));
}

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'this user may not read it',
};

export function cannotRead(path: string): (error: NodeJS.ErrnoException) => never {
  return ({ code = '', message }) => {
    throw new Failure(`Cannot read ${path}: ${CAUSES[code] ?? message}. Check the path.`);
  };
}
