import type { HistoryEvent } from '@millrace/client';
import { shortId, toWords } from '../ui/format';

export type Tone = 'trouble' | 'data' | 'progress' | 'detail';

const TROUBLE = /^(IncidentRaised|Error|JobFailed|InstanceFailed|WorkAbandoned)/;
const PROGRESS = /^(Instance|Element|Loop|Cluster|IncidentResolved)/;

/** The most informative fields of an event. The first one that it has is shown. */
const SUMMARY_FIELDS = [
  'error_message',
  'topic',
  'assignee',
  'decision_key',
  'process_key',
  'reason',
];

/** For the events whose types do not explain themselves. */
const GISTS = new Map([
  ['EvaluationDeferred', 'An expression waits for a script or a worker'],
  ['ErrorDeclined', 'No caller catches the error of a called instance'],
  ['WorkPostponed', 'The work continues in the next slice'],
  ['WorkFinished', 'No postponed work is left'],
]);

export function toneOf({ type }: HistoryEvent): Tone {
  if (TROUBLE.test(type)) return 'trouble';
  if (type === 'VariablesSet' || type === 'VariablesRemoved') return 'data';
  return PROGRESS.test(type) ? 'progress' : 'detail';
}

/** Such as "Entered" or "Job created". */
export function titleOf({ type }: HistoryEvent): string {
  return toWords(type.replace(/^Element/, ''));
}

/** A few words on what happened, beyond the event's type and element. */
export function gistOf({ type, data }: HistoryEvent): string {
  const gist = GISTS.get(type);
  if (gist) return gist;
  if (type === 'VariablesSet') return Object.keys(data.variables ?? {}).join(', ');
  if (type === 'VariablesRemoved') return [data.names].flat().join(', ');
  if (type === 'EvaluationAnswered') return String(data.printed ?? '');
  if (type === 'ListenersStarted') return toWords(String(data.point));
  if (type === 'ListenersEnded') return [data.outcome, data.reason].filter(Boolean).join(': ');
  if (type === 'InstanceModified') return String(data.reason ?? '');
  if (type === 'InstanceRestarted') {
    return `From ${shortId(String(data.source_id))}, event ${String(data.source_version)}`;
  }
  if (data.code ?? data.message) return [data.code, data.message].filter(Boolean).join(': ');
  if (/^(Subscription|Signal|Message)/.test(type)) return String(data.name ?? '');
  if (type === 'JobCreated' || type.startsWith('Instance')) return '';
  return String(SUMMARY_FIELDS.map((name) => data[name]).find(Boolean) ?? '');
}

/** Whether the event is the first that its command led to. */
export function beginsCommand(event: HistoryEvent, previous?: HistoryEvent): boolean {
  return (
    event.at !== previous?.at ||
    event.actor !== previous.actor ||
    event.request_id !== previous.request_id
  );
}

type KeyNames = ReadonlyMap<string, string | null>;

/** `key:K/worker:packer` as "Worker packer, by key K". */
export function actorInWords(actor: string, keyNames?: KeyNames): string {
  const [, first = '', rest] = /^([^/]*)(?:\/(.*))?$/s.exec(actor) ?? [];
  const origin = partInWords(first, keyNames);
  if (rest === undefined) return origin;
  if (first === 'anonymous') return partInWords(rest);
  return `${partInWords(rest)}, by ${origin.replace(/^./, (c) => c.toLowerCase())}`;
}

function partInWords(part: string, keyNames?: KeyNames): string {
  if (part === 'anonymous') return 'API caller';
  const [, kind = '', name] = /^([^:]*)(?::(.*))?$/s.exec(part) ?? [];
  if (name === undefined) return toWords(kind);
  const keyName = kind === 'key' && keyNames?.get(name);
  if (keyName) return `Key ${keyName}`;
  return `${toWords(kind)} ${['worker', 'decision'].includes(kind) ? name : shortId(name)}`;
}
