import { Bus, sendCommands } from '@millrace/bus';
import { memoryLimits, parsedSizeOf } from '@millrace/capacity';
import {
  type Caller,
  type CommandReply,
  type InstanceEnvelope,
  ok,
  type OperationTask,
  quarantineIncidentId,
  refuse,
  type Result,
  streamOf,
  subjects,
} from '@millrace/contracts';
import type { OperationPart, OperationRow, PartResult } from '@millrace/store';
import { abbreviate } from '@millrace/text';
import { Injectable } from '@nestjs/common';
import { Eraser } from '../erasure/eraser';

const MAX_COMMANDS_AT_ONCE = 250;
const MAX_MESSAGE_LENGTH = 2000;

const NO_INCIDENT = refuse(
  'notFound',
  'INCIDENT_NOT_FOUND',
  'The instance had no open incident when the operation was accepted.',
);

/** Each command holds a copy of the task's variables, so their number is limited in bytes. */
export function commandsAtOnce(task: string): number {
  const fitting = Math.floor(memoryLimits.page / 4 / parsedSizeOf(task));
  return Math.min(Math.max(fitting, 1), MAX_COMMANDS_AT_ONCE);
}

type Answers = Map<string, Result<unknown>>;

/**
 * Does an operation's task to the instances of one part. Each command has an idempotency id of its
 * own, so a part can run again after a crash, and gets the same answers without a second effect.
 */
@Injectable()
export class PartExecutor {
  constructor(
    private readonly bus: Bus,
    private readonly eraser: Eraser,
  ) {}

  async run(
    operation: OperationRow,
    task: OperationTask,
    part: OperationPart,
  ): Promise<PartResult> {
    const caller: Caller = {
      orgId: operation.org_id,
      actor: `${operation.actor}/operation:${operation.id}`,
      requestId: operation.request_id ?? undefined,
    };
    const callerFor = (id: string): Caller => ({
      once: { id: `${operation.id}:${id}` },
      epoch: part.epoch,
      ...caller,
    });
    switch (task.type) {
      case 'send':
        return summarise(part.ids, await this.send(part.ids, callerFor, () => task.command));
      case 'resolve':
        return summarise(part.ids, await this.resolve(part.ids, callerFor));
      case 'erase':
        return summarise(part.ids, await this.erase(part.ids, caller, task.reason));
    }
  }

  private async send(
    ids: string[],
    callerFor: (id: string) => Caller,
    commandFor: (id: string) => InstanceEnvelope['command'],
  ): Promise<Answers> {
    const answers: Answers = new Map();
    // One instance may have very many incidents.
    for (let from = 0; from < ids.length; from += MAX_COMMANDS_AT_ONCE) {
      const batch = ids.slice(from, from + MAX_COMMANDS_AT_ONCE);
      const envelopes = batch.map((id) => ({
        caller: callerFor(id),
        streamId: streamOf(id),
        command: commandFor(id),
        isBackground: true,
      }));
      const replies = await sendCommands(this.bus, envelopes);
      for (const [index, id] of batch.entries()) {
        if (replies[index]) answers.set(id, replies[index]);
      }
    }
    return answers;
  }

  private async resolve(ids: string[], callerFor: (id: string) => Caller): Promise<Answers> {
    const answers: Answers = new Map();
    const ordinary: string[] = [];
    for (const id of ids) {
      if (id === streamOf(id)) {
        answers.set(id, NO_INCIDENT);
      } else if (id === quarantineIncidentId(streamOf(id))) {
        const request = { caller: callerFor(id), id };
        answers.set(id, await this.bus.call(subjects.releaseQuarantine, request));
      } else {
        ordinary.push(id);
      }
    }
    const sent = await this.send(ordinary, callerFor, (id) => ({ type: 'resolveIncident', id }));
    return new Map([...answers, ...sent]);
  }

  /** An instance may be gone already: with its caller, or in an earlier attempt. */
  private async erase(ids: string[], caller: Caller, reason?: string): Promise<Answers> {
    const answers: Answers = await this.eraser.eraseEach(ids, { caller, reason });
    for (const [id, answer] of answers) {
      if (!answer.ok && answer.problem.kind === 'gone') answers.set(id, ok(null));
    }
    return answers;
  }
}

function summarise(ids: string[], answers: Answers): PartResult {
  const idsByInstance = new Map<string, string[]>();
  for (const id of ids) {
    const own = idsByInstance.get(streamOf(id));
    if (own) own.push(id);
    else idsByInstance.set(streamOf(id), [id]);
  }
  const result: PartResult = { succeeded: 0, failures: [], warnings: [], remaining: [] };
  for (const [instanceId, own] of idsByInstance) {
    const replies = own.map((id) => answers.get(id));
    const problems = replies.flatMap((reply) => (reply?.ok === false ? reply.problem : []));
    const mayPass = problems.some(({ kind }) => kind === 'overloaded' || kind === 'unavailable');
    // Resolving one incident can remove the others, so those that are gone are no failure.
    const isChanged = problems.length < replies.length;
    const failure = problems.find(({ kind }) => !isChanged || kind !== 'notFound');
    if (mayPass || replies.includes(undefined)) {
      for (const id of own) result.remaining.push(id);
    } else if (failure) {
      result.failures.push({
        id: instanceId,
        code: failure.code,
        message: storable(failure.message),
      });
    } else {
      result.succeeded++;
      const message = storable(replies.flatMap(warningsIn).join(' '));
      if (message) result.warnings.push({ id: instanceId, code: 'WARNING', message });
    }
  }
  return result;
}

function warningsIn(reply: Result<unknown> | undefined): string[] {
  const answer = reply?.ok ? (reply.value as CommandReply | null) : undefined;
  return answer?.warnings?.map(({ message }) => message) ?? [];
}

function storable(message: string): string {
  return abbreviate(message, MAX_MESSAGE_LENGTH).replaceAll('\0', '');
}
