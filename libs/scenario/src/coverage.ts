import type { Element } from '@millrace/bpmn';
import type { Driver } from './driver';

/** A process, and the file that it was deployed from. */
export interface Model {
  path: string;
  processKey: string;
  elements: Element[];
}

export interface ProcessCoverage {
  resource: string;
  process: string;
  elements: number;
  /** In the order of the file. */
  unreached: string[];
}

/** Which elements a token entered, in any scenario. */
export class Coverage {
  private readonly processes = new Map<string, { model: Model; reached: Set<string> }>();

  /** Adds what the instances of one run have reached. `models` is by definition id. */
  async add(driver: Driver, models: ReadonlyMap<string, Model>): Promise<void> {
    const reachedIn = new Map([...models].map(([id, model]) => [id, this.reachedOf(model)]));
    for (const { id, definitionId } of models.size > 0 ? await driver.instances() : []) {
      for (const { type, elementId } of await driver.history(id)) {
        if (elementId !== undefined && REACHING.has(type)) {
          reachedIn.get(definitionId)?.add(elementId);
        }
      }
    }
  }

  report(): ProcessCoverage[] {
    const sorted = [...this.processes].sort(([a], [b]) => (a < b ? -1 : 1));
    return sorted.map(([, { model, reached }]) => {
      const { elements } = model;
      const unreached = elements
        .filter((each) => !reached.has(coverageIdOf(each)))
        .map(({ id }) => id);
      return {
        resource: model.path,
        process: model.processKey,
        elements: elements.length,
        unreached,
      };
    });
  }

  private reachedOf(model: Model): Set<string> {
    const key = `${model.path}\0${model.processKey}`;
    const entry = this.processes.get(key) ?? { model, reached: new Set<string>() };
    this.processes.set(key, entry);
    return entry.reached;
  }
}

/** Only these events count. Others also name elements, such as a boundary event that only waits. */
const REACHING = new Set(['ElementEntered', 'ElementCompleted']);

/** No token enters a compensation boundary event: it is reached when its handler is. */
function coverageIdOf(element: Element): string {
  const compensates =
    element.kind === 'boundaryEvent' &&
    element.triggers.some(({ type }) => type === 'compensation');
  return (compensates && element.host?.compensationHandler?.id) || element.id;
}
