import { Listing } from './listing';
import { pause } from './pause';
import { Routes, segment } from './routes';
import type { CallOptions } from './transport';
import type {
  Answer,
  Body,
  IncidentGroup,
  Instance,
  Operation,
  OperationFailure,
  Query,
  Retention,
} from './types';

const POLL_MS = 250;

export interface WaitForOperationOptions extends CallOptions {
  /** Called with each state that is read, the last included. */
  onProgress?: ((operation: Operation) => void) | undefined;
}

/** The routes that the history service answers. */
export class HistoryRoutes extends Routes {
  /** Find instances by their variables, tokens, incidents and times. */
  searchInstances(body: Body<'searchInstances'> = {}, options?: CallOptions): Listing<Instance> {
    return new Listing((cursor) =>
      this.post('/instances/search', cursor ? { ...body, cursor } : body, options),
    );
  }

  /** Open incidents grouped by cause, the largest group first. */
  listIncidentGroups(
    query?: Query<'listIncidentGroups'>,
    options?: CallOptions,
  ): Listing<IncidentGroup> {
    return this.list('/incidents/groups', query, options);
  }

  /** Do one action to all the instances that a filter selects. A dry run only counts them. */
  createOperation(
    body: Body<'createOperation'> & { dry_run?: false },
    options?: CallOptions,
  ): Promise<{ id: string; total: number }>;
  createOperation(
    body: Body<'createOperation'>,
    options?: CallOptions,
  ): Promise<Answer<'createOperation'>>;
  createOperation(
    body: Body<'createOperation'>,
    options?: CallOptions,
  ): Promise<Answer<'createOperation'>> {
    return this.post('/operations', body, options);
  }

  /** Operations. */
  listOperations(query?: Query<'listOperations'>, options?: CallOptions): Listing<Operation> {
    return this.list('/operations', query, options);
  }

  /** An operation and its progress. */
  getOperation(id: string, options?: CallOptions): Promise<Operation> {
    return this.get(`/operations/${segment(id)}`, {}, options);
  }

  /** Reads an operation until it has ended. Aborting the wait does not cancel the operation. */
  async waitForOperation(id: string, options: WaitForOperationOptions = {}): Promise<Operation> {
    const { onProgress, ...call } = options;
    for (;;) {
      const operation = await this.getOperation(id, call);
      onProgress?.(operation);
      if (operation.ended_at !== null) return operation;
      await pause(POLL_MS, call.signal);
    }
  }

  /** The instances that refused an operation's action. */
  listOperationFailures(
    id: string,
    query?: Query<'listOperationFailures'>,
    options?: CallOptions,
  ): Listing<OperationFailure> {
    return this.list(`/operations/${segment(id)}/failures`, query, options);
  }

  /** Stop an operation. The instances that it has changed stay changed. */
  cancelOperation(id: string, options?: CallOptions): Promise<Operation> {
    return this.post(`/operations/${segment(id)}/cancel`, {}, options);
  }

  /** Erase an ended instance, and the instances that it called. */
  eraseInstance(
    id: string,
    body: Body<'eraseInstance'> = {},
    options?: CallOptions,
  ): Promise<Answer<'eraseInstance'>> {
    return this.post(`/instances/${segment(id)}/erase`, body, options);
  }

  /** How long ended instances are kept. */
  getRetention(options?: CallOptions): Promise<Retention> {
    return this.get('/retention', {}, options);
  }

  /** Set how long ended instances are kept. It replaces the whole policy. */
  setRetention(body: Body<'setRetention'>, options?: CallOptions): Promise<Retention> {
    return this.transport.json({ ...options, method: 'PUT', path: '/retention', body });
  }

  /** An instance's history as a file that `millrace verify` checks. */
  getProof(id: string, options?: CallOptions): Promise<Answer<'getProof'>> {
    return this.get(`/instances/${segment(id)}/proof`, {}, options);
  }

  /** The same file as a stream, for a long history. */
  downloadProof(id: string, options?: CallOptions): Promise<ReadableStream<Uint8Array>> {
    return this.transport.send(
      { ...options, method: 'GET', path: `/instances/${segment(id)}/proof` },
      async (response) => response.body ?? new Blob([]).stream(),
    );
  }
}
