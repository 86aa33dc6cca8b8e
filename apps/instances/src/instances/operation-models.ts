import type { Process } from '@millrace/bpmn';
import { type ProcessCatalog, UnusableDefinition } from '@millrace/catalog';
import type { InstanceState } from '@millrace/engine';
import { NotReady, UnreadableStream } from '@millrace/event-store';

/**
 * Finds the processes that one stream operation needs. Its batch does not wait for a compilation.
 */
export class OperationModels {
  private loading?: { id: string; model: Promise<Process> };

  constructor(private readonly catalog: ProcessCatalog) {}

  async of({ definitionId: id }: InstanceState): Promise<Process | NotReady> {
    const cached = this.catalog.peek(id);
    if (cached) return cached;
    if (this.loading?.id === id) return this.loading.model;
    this.loading = { id, model: this.load(id) };
    return new NotReady(this.loading.model);
  }

  private async load(id: string): Promise<Process> {
    try {
      return (await this.catalog.get(id)).model;
    } catch (error) {
      throw error instanceof UnusableDefinition ? new UnreadableStream(`${error.message}.`) : error;
    }
  }
}
