import type { Process } from '@millrace/bpmn';
import type { Resource } from '@millrace/contracts';
import type { Decision } from '@millrace/dmn';
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js';

/** What was compiled from a deployment's files. */
export interface Models {
  processes: { resource: string; process: Process }[];
  /** Each names its resource. */
  decisions: Decision[];
}

interface Origin {
  key: string;
  resource: string;
  /** The other files of its deployment that it needs. */
  imports: readonly string[];
}

/** A process or decision of a deployment, before it has a version. */
export type Candidate = Origin &
  ({ kind: 'process'; model: Process } | { kind: 'decision'; model: Decision });

/** A knowledge model is only part of the decisions that call it. */
export function candidatesOf({ processes, decisions }: Models): Candidate[] {
  const ofProcess = ({ resource, process }: Models['processes'][number]): Candidate => ({
    kind: 'process',
    key: process.key,
    resource,
    imports: [],
    model: process,
  });
  const ofDecision = (model: Decision): Candidate => {
    const { key, resource, imports } = model;
    return { kind: 'decision', key, resource, imports, model };
  };
  const deployable = decisions.filter(({ kind }) => kind !== 'knowledgeModel');
  return [...processes.map(ofProcess), ...deployable.map(ofDecision)];
}

/**
 * A candidate with the digest of its latest version is unchanged, and makes no new one. The digest
 * is stored, so it must always be worked out this way: from its files' texts, and not their names.
 */
export function digesterFor(resources: readonly Resource[]): (candidate: Origin) => string {
  const digests = new Map(resources.map(({ name, text }) => [name, digestOf(text)]));
  return ({ resource, imports }) =>
    digestOf([resource, ...imports].map((name) => digests.get(name)).join());
}

function digestOf(text: string): string {
  return bytesToHex(sha256(utf8ToBytes(text)));
}
