import { type Element, isActivity, type Process } from '@millrace/bpmn';
import type { ExportPosition } from '@millrace/contracts';
import type { InstanceEvent } from '@millrace/engine';
import { eventsOf, type LogRecord } from '@millrace/store';
import type { Transition, XesEvent } from '@millrace/xes';

type Progress = NonNullable<ExportPosition['open']>;
type Task = Progress['tasks'][number];
type TokenEvent = Extract<InstanceEvent, { type: `Element${string}` }>;

/** Turns an instance's log into XES events, command by command. */
export class LiveTrace {
  readonly instanceId: string;
  /** Of the last event that was read. */
  version: number;
  private definitionId: string;
  /** The open user tasks, by token and by id, to know who completes each. */
  private readonly byToken = new Map<number, Task>();
  private readonly byId = new Map<string, Task>();

  constructor(
    from: Progress,
    private readonly modelOf: (definitionId: string) => Promise<Process>,
  ) {
    this.instanceId = from.instanceId;
    this.version = from.version;
    this.definitionId = from.definitionId;
    for (const task of from.tasks) this.remember(task);
  }

  get progress(): Progress {
    const { instanceId, definitionId, version } = this;
    return { instanceId, definitionId, version, tasks: [...this.byToken.values()] };
  }

  async read(record: LogRecord): Promise<XesEvent[]> {
    const logged: XesEvent[] = [];
    // The engine interrupts an activity before the boundary event, and a log has the cause first.
    let aborts: XesEvent[] = [];
    let model: Process | undefined;
    for (const event of eventsOf(record) as InstanceEvent[]) {
      if (event.type === 'InstanceStarted' || event.type === 'InstanceMigrated') {
        this.definitionId = event.definitionId;
        model = undefined;
      }
      this.followTasks(event);
      if (!isTokenEvent(event)) continue;
      model ??= await this.modelOf(this.definitionId);
      const element = model.elements.get(event.elementId);
      const entries = element ? this.entriesOf(element, event, record.at) : [];
      if (event.type === 'ElementInterrupted') aborts.push(...entries);
      else if (element?.kind === 'boundaryEvent') logged.push(...entries);
      else if (entries.length > 0) {
        for (const entry of [...aborts, ...entries]) logged.push(entry);
        aborts = [];
      }
    }
    this.version = record.last_version;
    return logged.concat(aborts);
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
