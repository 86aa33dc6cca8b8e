import { type Element, isActivity, type Process } from '@millrace/bpmn';
import type { ExportPosition } from '@millrace/contracts';
import type { InstanceEvent } from '@millrace/engine';
import type { Transition, XesEvent } from '@millrace/xes';

type Progress = NonNullable<ExportPosition['open']>;
type Task = Progress['tasks'][number];
type TokenEvent = Extract<InstanceEvent, { type: `Element${string}` }>;

/** The approximate size of an event's XML, without its name. */
const MARKUP_CHARACTERS = 200;

/** Turns an instance's events into XES events. */
export class LiveTrace {
  readonly instanceId: string;
  /** The version of the last event that was read. */
  version: number;
  definitionId: string;
  /** The model of `definitionId`. The reader sets it when `needsModelFor` returns true. */
  model?: Process;
  /** The size of the XML of `aborts`. */
  heldCharacters = 0;
  /**
   * Aborts are held back: the engine interrupts an activity before it enters the boundary event,
   * but an XES log lists the cause first.
   */
  private aborts: XesEvent[] = [];
  /** The open user tasks, by token and by id, to know who completes each. */
  private readonly byToken = new Map<number, Task>();
  private readonly byId = new Map<string, Task>();

  constructor(from: Progress) {
    this.instanceId = from.instanceId;
    this.version = from.version;
    this.definitionId = from.definitionId;
    for (const task of from.tasks) this.remember(task);
  }

  get progress(): Progress {
    const { instanceId, definitionId, version } = this;
    return { instanceId, definitionId, version, tasks: [...this.byToken.values()] };
  }

  needsModelFor(event: InstanceEvent): boolean {
    return !this.model && isTokenEvent(event);
  }

  read(event: InstanceEvent, time: number): XesEvent[] {
    this.version++;
    if (event.type === 'InstanceStarted' || event.type === 'InstanceMigrated') {
      this.definitionId = event.definitionId;
      this.model = undefined;
    }
    this.followTasks(event);
    if (!isTokenEvent(event)) return [];
    const element = this.model?.elements.get(event.elementId);
    const entries = element ? this.entriesOf(element, event, time) : [];
    if (event.type === 'ElementInterrupted') {
      for (const entry of entries) this.hold(entry);
      return [];
    }
    if (element?.kind === 'boundaryEvent' || entries.length === 0) return entries;
    return this.takeHeld().concat(entries);
  }

  /** Returns the aborts that were held back. They must be written by the end of their command. */
  takeHeld(): XesEvent[] {
    const { aborts } = this;
    this.aborts = [];
    this.heldCharacters = 0;
    return aborts;
  }

  private hold(abort: XesEvent): void {
    this.aborts.push(abort);
    this.heldCharacters += abort.name.length + MARKUP_CHARACTERS;
  }

  private entriesOf(element: Element, { type, token }: TokenEvent, time: number): XesEvent[] {
    const name = element.name?.trim() ? element.name : element.id;
    const task = this.byToken.get(token);
    const entry = (transition: Transition): XesEvent => ({
      name,
      transition,
      time,
      resource: task?.assignee,
    });
    if (!isActivity(element)) {
      const isLogged = type === 'ElementCompleted' && element.kind.endsWith('Event');
      return isLogged ? [entry('start'), entry('complete')] : [];
    }
    if (type === 'ElementEntered') return [entry('start')];
    this.byToken.delete(token);
    if (task) this.byId.delete(task.id);
    return [entry(type === 'ElementCompleted' ? 'complete' : 'ate_abort')];
  }

  private followTasks(event: InstanceEvent): void {
    if (event.type === 'TaskCreated') {
      this.remember({ id: event.taskId, token: event.token, assignee: event.assignee });
    } else if (event.type === 'TaskAssigned') {
      const task = this.byId.get(event.taskId);
      if (task) task.assignee = event.assignee ?? undefined;
    }
  }

  private remember(task: Task): void {
    this.byToken.set(task.token, task);
    this.byId.set(task.id, task);
  }
}

function isTokenEvent(event: InstanceEvent): event is TokenEvent {
  return event.type.startsWith('Element');
}
