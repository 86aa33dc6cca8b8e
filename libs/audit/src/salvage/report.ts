import { isClusterId } from '@millrace/contracts';
import type { InstanceState } from '@millrace/engine';
import { projectedTables, type WaitRow } from '@millrace/store';
import { kindOf } from '../stream-replay';
import type { SalvagePlan } from './plan';

const MAX_LISTED = 100;

export interface Salvaged {
  streamId: string;
  /** A `salvaged` stream continues from its valid records, and a `closed` one does not. */
  outcome: 'salvaged' | 'closed';
  damage: string;
  /** The versions from 1 to this one stay in the log. */
  keptVersion: number;
  /** The latest version that the stream had before. */
  formerVersion: number;
  recordsSetAside: number;
  /** What the operator should know or do, in sentences. */
  notes: string[];
}

export function reportOf(plan: SalvagePlan): Salvaged {
  const { id, end, damage, replay, closure, removed } = plan;
  return {
    streamId: id,
    outcome: closure ? 'closed' : 'salvaged',
    damage,
    keptVersion: replay.version,
    formerVersion: Math.max(end.head, end.last_version),
    recordsSetAside: removed.count,
    notes: notesOn(plan).filter((note) => typeof note === 'string'),
  };
}

/** A note that does not apply is false or undefined. */
type Note = string | false | undefined;

function notesOn(plan: SalvagePlan): Note[] {
  const { id, replay, closure, pending } = plan;
  const common = [
    noteWithNames(
      'The called instances that it no longer waits for are terminated',
      pending.terminatedChildren,
    ),
    isClusterId(id) &&
      'Its members keep their own histories, and are not told anything again. ' +
        'Cancel any that goes on waiting at the batch activity.',
  ];
  if (closure) return [`It stays closed, because ${closure}.`, ...common];
  if (kindOf(id).hasEnded(replay.state)) return ['It has ended in its sound part.', ...common];
  return [...notesOnRepeats(plan), ...common, ...notesOnWaits(plan)];
}

function notesOnRepeats({ row, removed, pending }: SalvagePlan): Note[] {
  const decisions = pending.dispatches.flatMap((each) =>
    each.to === 'decision' ? each.elementId : [],
  );
  const hasEnded = row !== undefined && row.ended_at !== null;
  return [
    hasEnded && `It had ended as ${row.state}, and now runs again. Cancel it if that is unwanted.`,
    hasEnded && row.parent_id !== null && `Its caller ${row.parent_id} may have gone on already.`,
    'What it did after the kept version is done again, and what workers and other systems did is not undone.',
    noteWithNames('The records that are set aside had completed', removed.completed),
    noteWithNames(
      'These had taken a signal, a message or a mail, which must be sent again',
      removed.triggered,
    ),
    noteWithNames('These decisions are requested again', decisions),
  ];
}

function notesOnWaits({ id, replay }: SalvagePlan): Note[] {
  const waits = projectedTables
    .filter((table) => !['instances', 'clusters', 'members'].includes(table))
    .map((table) => {
      const rows = [...replay.projection.rowsOf(table).values()] as WaitRow[];
      return noteWithNames(
        `It has open ${table} at`,
        rows.map((row) => row.element_id),
      );
    });
  if (isClusterId(id)) return waits;

  const state = replay.state as InstanceState;
  const elementsOf = (kind: string): string[] =>
    [...state.waits.values()].filter((wait) => wait.kind === kind).map((wait) => wait.elementId);
  const unanswered = [
    ...elementsOf('escalation'),
    ...elementsOf('error'),
    ...Array.from(state.members.values(), (token) => token.elementId),
  ];
  return [
    ...waits,
    noteWithNames(
      'It waits for called instances, whose ends are delivered again, at',
      elementsOf('call'),
    ),
    state.postponed && 'Its postponed work continues.',
    noteWithNames(
      'A batch or a caller may have answered already, and is not asked again. ' +
        'Cancel the instance if it goes on waiting at',
      unanswered,
    ),
  ];
}

function noteWithNames(sentence: string, names: string[]): Note {
  const distinct = [...new Set(names)];
  const more = distinct.length > MAX_LISTED ? ` and ${distinct.length - MAX_LISTED} more` : '';
  return distinct.length > 0 && `${sentence}: ${distinct.slice(0, MAX_LISTED).join(', ')}${more}.`;
}
