import type { Variables, WorkerJob } from '@millrace/client';
import { CAMUNDA_SECRET, connectorHeaders, isJsonObject } from '@millrace/contracts';
import { incident, requireSingleInstance, textOf } from '../../inputs';
import type { Secrets } from '../secrets';

const UNSUPPORTED = ['clientTls', 'storeResponse'];
const DEFAULT_TIMEOUT_S = 20;

/** The variables that the task maps, with the secrets that the model names filled in. */
export function readRestInputs(job: WorkerJob, secrets: Secrets): Variables {
  requireSingleInstance(job);
  const listed = (header: string): string[] => [job.headers[header] ?? []].flat().map(String);
  const allowed = listed(connectorHeaders.secrets);
  const fill = (text: string): string =>
    text.replace(CAMUNDA_SECRET, (all, braced?: string, bare?: string) => {
      const name = braced ?? bare ?? '';
      return allowed.includes(name) ? secrets.get(name) : all;
    });
  const inputs: Variables = Object.fromEntries(
    listed(connectorHeaders.inputs).map((name) => [name, mapText(job.variables[name], fill)]),
  );
  const unsupported = UNSUPPORTED.find((name) => isSet(inputs[name]));
  if (unsupported) throw incident(`The input "${unsupported}" is not supported. Use a worker.`);
  return inputs;
}

/** Templates write a switch as text, and an unused group of fields as empty values. */
export function isSet(value: unknown): boolean {
  return isJsonObject(value)
    ? Object.values(value).some(isSet)
    : Boolean(value) && value !== 'false';
}

/** Both time-outs together. 0 stands for none. */
export function timeoutMsOf(inputs: Variables): number {
  const [connecting = 0, reading = 0] = ['connectionTimeoutInSeconds', 'readTimeoutInSeconds'].map(
    (name) => {
      const seconds = Number(textOf(inputs[name], name) ?? DEFAULT_TIMEOUT_S);
      if (!(seconds >= 0)) throw incident(`"${name}" must be a number of seconds.`);
      return seconds || Infinity;
    },
  );
  return Math.ceil((connecting + reading) * 1000);
}

export function withoutNulls(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutNulls);
  if (!isJsonObject(value)) return value;
  const entries = Object.entries(value).filter(([, entry]) => entry !== null);
  return Object.fromEntries(entries.map(([name, entry]) => [name, withoutNulls(entry)]));
}

function mapText(value: unknown, change: (text: string) => string): unknown {
  if (typeof value === 'string') return change(value);
  if (Array.isArray(value)) return value.map((item) => mapText(item, change));
  if (!isJsonObject(value)) return value;
  const entries = Object.entries(value).map(([name, entry]) => [name, mapText(entry, change)]);
  return Object.fromEntries(entries);
}
