import { type VerifiedProof, verifyProof } from '@millrace/audit';
import { Failure } from '../failure';
import { readPublicKeyFile } from '../host/signing-key';
import { counted, printJson, printTable } from '../output';
import { readText } from '../read-text';

export interface VerifyOptions {
  publicKey?: string;
  json?: boolean;
}

const SIGNATURES: Record<VerifiedProof['signature'], string> = {
  trusted: 'It is signed with the given key.',
  unchecked:
    "It is signed with the key that it names itself. Give the signer's key with --public-key to check who made it.",
  none: 'It is not signed, so anyone could have made a new file with matching hashes.',
};

export async function runVerify(file: string, options: VerifyOptions): Promise<void> {
  const key =
    options.publicKey === undefined ? undefined : await readPublicKeyFile(options.publicKey);
  const result = verifyProof(await readText(file), key);
  if (!result.ok) {
    if (options.json) printJson({ ok: false, reason: result.problem.message });
    throw new Failure(`${file} is not a valid proof. ${result.problem.message}`);
  }
  const proof = result.value;
  if (options.json) return printJson({ ok: true, ...proof });
  printTable([
    ['instance', proof.instance_id],
    ['org', proof.org_id],
    ['process', proof.process_key],
    ['state', proof.state],
    ['history', `${counted(proof.events, 'event')} in ${counted(proof.records, 'record')}`],
    ['made', proof.created_at],
  ]);
  console.log(`The proof is intact. ${SIGNATURES[proof.signature]}`);
}
