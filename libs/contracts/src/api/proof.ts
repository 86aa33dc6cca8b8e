import { z } from 'zod';

const proofRecord = z.strictObject({
  first_version: z.number().int().describe('The version of its first event.'),
  last_version: z.number().int().describe('The version of its last event.'),
  at: z.number().describe("When it was written, in milliseconds by the org's clock."),
  seq: z.number().describe("When it was written, in microseconds by the writer's clock."),
  actor: z.string().describe('Who or what caused it.'),
  request_id: z.string().nullable().describe('The request that caused it, if any.'),
  events: z.string().describe('Its events, as the JSON text that was stored and hashed.'),
  hash: z.string().describe('Its hash, which also covers all earlier records.'),
});

const proofModel = z.strictObject({
  definition_id: z.string().describe('The id of the process version.'),
  process_key: z.string().describe('The key of the process.'),
  version: z.number().int().describe('The number of the process version.'),
  resource: z.string().describe('The name of the deployed file.'),
  content: z.string().describe('The text of that file.'),
});

export const proof = z
  .strictObject({
    format: z.literal('millrace-proof/1').describe('The format of this file.'),
    instance_id: z.string().describe('The id of the instance.'),
    org_id: z.string().describe('Its org.'),
    version: z.number().int().describe('The version of its last event when the proof was made.'),
    records: z.array(proofRecord).describe('Its stored records, in order.'),
    models: z.array(proofModel).describe('The process versions that it has run on.'),
    created_at: z.string().describe('When the proof was made, in real time.'),
    public_key: z
      .string()
      .nullable()
      .describe('The Ed25519 key that checks `signature`, in PEM, or null without a signing key.'),
    digest: z.string().describe('A SHA-256 that covers all the fields above.'),
    signature: z
      .string()
      .nullable()
      .describe('The signature of `digest`, or null without a signing key.'),
  })
  .meta({ id: 'Proof' });

export type Proof = z.infer<typeof proof>;
export type ProofRecord = z.infer<typeof proofRecord>;
export type ProofModel = z.infer<typeof proofModel>;
