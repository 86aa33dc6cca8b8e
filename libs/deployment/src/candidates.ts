import type { Process } from '@millrace/bpmn';
import { type Resource, runSteps, type Steps } from '@millrace/contracts';
import type { Decision } from '@millrace/dmn';
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js';

const BYTES_PER_STEP = 65_536;

/** What was compiled from a deployment's files. */
export interface Models {
  processes: { resource: string; process: Process }[];
  /** Each decision has the name of its resource. */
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

type Digester = (candidate: Origin) => string;

/** A knowledge model gets no version of its own: it is part of the decisions that call it. */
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
 * The digest tells whether a candidate has changed since its latest version. Digests are stored, so
 * the method must never change: it hashes the text of the candidate's files, without their names.
 * It adds each file's dialect, except `millrace`, which is what files of 0.1.0 have.
 */
export function digesterFor(resources: readonly Resource[]): Digester {
  return runSteps(digesterInSteps(resources));
}

export function* digesterInSteps(resources: readonly Resource[]): Steps<Digester> {
  const digests = new Map<string, string>();
  for (const { name, text, dialect = 'millrace' } of resources) {
    const digest = yield* digestOf(text);
    digests.set(name, dialect === 'millrace' ? digest : `${digest} ${dialect}`);
  }
  return ({ resource, imports }) =>
    runSteps(digestOf([resource, ...imports].map((name) => digests.get(name)).join()));
}

function* digestOf(text: string): Steps<string> {
  const bytes = utf8ToBytes(text);
  const hash = sha256.create();
  for (let from = 0; from < bytes.length; from += BYTES_PER_STEP) {
    hash.update(bytes.subarray(from, from + BYTES_PER_STEP));
    yield 0;
  }
  return bytesToHex(hash.digest());
}
