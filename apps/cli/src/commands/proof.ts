import type { Command } from 'commander';
import { withServerOptions } from '../api/options';
import type { ProofOptions } from '../api/proof';
import type { VerifyOptions } from '../verify/verify';

export function proof(program: Command): void {
  const command = program
    .command('proof')
    .description("write an instance's history as a file that can be checked offline")
    .argument('<instance>', 'the id of the instance')
    .option('--out <file>', 'the file to write (default: standard output)');
  withServerOptions(command).action(async (id: string, options: ProofOptions) => {
    await (await import('../api/proof')).runProof(id, options);
  });
}

export function verify(program: Command): void {
  program
    .command('verify')
    .description('check a proof, with no server and no database')
    .argument('<file>', 'the proof')
    .option('--public-key <file>', 'require a signature by this Ed25519 key, in PEM')
    .option('--json', 'print JSON, for programs')
    .action(async (file: string, options: VerifyOptions) => {
      await (await import('../verify/verify')).runVerify(file, options);
    });
}
