import { HistoryRoutes } from './history-routes';
import type { ClientOptions } from './transport';
import type { Variables } from './types';
import type { JobHandler } from './worker/handler';
import { Worker, type WorkerOptions } from './worker/worker';

export class Client extends HistoryRoutes {
  private readonly options: ClientOptions;

  constructor(options: ClientOptions = {}) {
    super(options);
    this.options = options;
  }

  get url(): string {
    return this.transport.url;
  }

  get org(): string | undefined {
    return this.transport.org;
  }

  /** A client with the same settings that acts in another org. */
  inOrg(org: string): Client {
    return new Client({ ...this.options, org });
  }

  /** Works on the jobs of a topic until the worker is stopped. */
  work<Input = Variables>(
    topic: string,
    handler: JobHandler<Input>,
    options: WorkerOptions = {},
  ): Worker {
    const { engine } = this.options;
    const onEnd = (): unknown => engine?.workers.delete(worker);
    const worker: Worker = new Worker(
      this,
      this.transport,
      topic,
      handler as JobHandler,
      options,
      onEnd,
    );
    engine?.workers.add(worker);
    return worker;
  }
}
