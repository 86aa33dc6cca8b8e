import { compileProcessesInSteps, type Element, type Process, textOf } from '@millrace/bpmn';
import { memoryLimits, TimeSlice } from '@millrace/capacity';
import type { Client, WorkerJob } from '@millrace/client';
import { LRUCache } from 'lru-cache';

/** Deeper callers are not read, and are assumed to catch the error. */
const MAX_CALLERS = 20;
/** A compiled model takes several times the memory of its text. */
const BYTES_PER_CHARACTER = 8;

/** Finds out from the models whether a job's BPMN error would be caught, also by a caller. */
export class ErrorEvents {
  private readonly processes = new LRUCache<string, { process?: Process; bytes: number }>({
    maxSize: memoryLimits.smallCache,
    sizeCalculation: ({ bytes }) => bytes,
    ignoreFetchAbort: true,
    fetchMethod: (id) => this.load(id),
  });

  constructor(private readonly client: Client) {}

  async isCaught(job: WorkerJob, code: string): Promise<boolean> {
    let instance = await this.client.getInstance(job.instance_id);
    let elementId: string | undefined = job.element_id;
    for (let callers = 0; callers <= MAX_CALLERS; callers++) {
      const { process } = await this.processes.forceFetch(instance.definition_id);
      const element = process?.elements.get(elementId ?? '');
      if (!process || !element || reachesErrorEvent(process, element, code)) return true;
      if (instance.parent_id === null) return false;
      const childId: string = instance.id;
      instance = await this.client.getInstance(instance.parent_id);
      elementId = instance.tokens.find((token) => token.child_id === childId)?.element_id;
    }
    return true;
  }

  private async load(id: string): Promise<{ process?: Process; bytes: number }> {
    const { key, resource, dialect } = await this.client.getProcess(id);
    const text = await this.client.getProcessXml(id);
    const steps = compileProcessesInSteps(resource, text, { dialect });
    const slice = new TimeSlice();
    let step = steps.next();
    for (; !step.done; step = steps.next()) await slice.yieldIfOver();
    const compiled = step.value;
    const processes = compiled.ok ? compiled.value.processes : [];
    const process = processes.find((each) => each.key === key);
    return { process, bytes: text.length * BYTES_PER_CHARACTER };
  }
}

/** Looks where the engine does, but in the model alone: the running instance is not needed. */
function reachesErrorEvent(process: Process, thrower: Element, code: string): boolean {
  const catches = ({ triggers }: Element<'boundaryEvent' | 'startEvent'>): boolean =>
    triggers.some(
      (each) => each.type === 'error' && (!each.code || textOf(each.code.constant) === code),
    );
  for (let element: Element | undefined = thrower; element; element = element.parent) {
    // An error from an event sub-process goes up one level.
    const { handlerStarts } = (element.parent ?? process).contents;
    const starts = element.kind === 'eventSubProcess' ? [] : handlerStarts;
    if ([...element.boundaryEvents, ...starts].some(catches)) return true;
  }
  return false;
}
