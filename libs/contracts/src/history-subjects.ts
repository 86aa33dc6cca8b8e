/** The subjects of the history service. */
import { z } from 'zod';
import * as api from './api';
import { caller, instanceEnvelope } from './envelopes';
import { instanceSelection } from './search';
import { byId, inOrg, subject, write } from './subject';

/** What an operation does to each of its instances. */
export const operationTask = z.discriminatedUnion('type', [
  z.object({ type: z.literal('send'), command: instanceEnvelope.shape.command }),
  z.object({ type: z.literal('resolve') }),
  z.object({ type: z.literal('erase'), reason: z.string().optional() }),
]);

export type OperationTask = z.infer<typeof operationTask>;

/** Calls that need the read models go to the replica that owns this key, whose cache is warm. */
export const PROJECTOR_KEY = 'projector';

export interface ProofPage {
  /** The last version that the proof covers. */
  version: number;
  records: api.ProofRecord[];
  /** The definitions that these records name. */
  definitionIds: string[];
}

export type ProofSeal = Pick<api.Proof, 'created_at' | 'public_key' | 'digest' | 'signature'>;

export const historySubjects = {
  searchInstances: subject(
    'history',
    'search',
    inOrg.extend({ filter: instanceSelection, page: api.page }),
  ).gives<api.List<api.Instance>>(),
  listIncidentGroups: subject(
    'history',
    'incidents.groups',
    inOrg.extend({ filter: api.incidentGroupFilter }),
  ).gives<api.List<api.IncidentGroup>>(),

  createOperation: subject(
    'history',
    'operations.create',
    write.extend({
      action: api.operationAction,
      filter: instanceSelection,
      task: operationTask,
      dryRun: z.boolean(),
    }),
  ).gives<api.AcceptedOperation>(),
  listOperations: subject(
    'history',
    'operations.list',
    inOrg.extend({ filter: api.operationFilter }),
  ).gives<api.List<api.Operation>>(),
  getOperation: subject('history', 'operations.get', byId).gives<api.Operation>(),
  listOperationFailures: subject(
    'history',
    'operations.failures',
    byId.extend({ page: api.page, warnings: z.boolean() }),
  ).gives<api.List<api.OperationFailure>>(),
  cancelOperation: subject('history', 'operations.cancel', byId).gives<api.Operation>(),

  eraseInstance: subject(
    'history',
    'erase',
    z.object({ caller, id: z.string(), reason: z.string().optional() }),
  ).gives<{ erased: string[] }>(),
  getRetention: subject('history', 'retention.get', inOrg).gives<api.Retention>(),
  setRetention: subject(
    'history',
    'retention.set',
    write.extend({ policy: api.retention }),
  ).gives<api.Retention>(),

  /** The records after a version. The first page fixes `upTo`. */
  readProofPage: subject(
    'history',
    'proof.page',
    byId.extend({ after: z.number(), upTo: z.number().optional() }),
  ).gives<ProofPage>(),
  readProofModel: subject('history', 'proof.model', byId).gives<api.ProofModel>(),
  /** Refused unless the log still has the record with this last version and hash. */
  sealProof: subject(
    'history',
    'proof.seal',
    byId.extend({ version: z.number(), hash: z.string(), definitionIds: z.array(z.string()) }),
  ).gives<ProofSeal>(),
};
