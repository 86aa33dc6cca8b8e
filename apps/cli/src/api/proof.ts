import { createWriteStream } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { Failure } from '../failure';
import { withClient } from './connection';
import type { ServerOptions } from './options';

export interface ProofOptions extends ServerOptions {
  out?: string;
}

export function runProof(id: string, options: ProofOptions): Promise<void> {
  return withClient(options, async (client) => {
    const proof = await client.downloadProof(id);
    const { out } = options;
    // An interrupted download must not leave a file that looks like a proof.
    const partial = `${out}.partial`;
    try {
      if (out === undefined) return await pipeline(proof, process.stdout, { end: false });
      await pipeline(proof, createWriteStream(partial));
      await rename(partial, out);
      console.error(`Wrote ${out}. "millrace verify" checks it.`);
    } catch (error) {
      if (out !== undefined) await rm(partial, { force: true });
      throw new Failure(`The proof could not be written (${(error as Error).message}).`);
    }
  });
}
