import { type ActivatedJob, ApiError, Client, type Worker } from '@millrace/client';
import { STREAMED_TOPIC } from './models';

const LOCK_MS = 4000;
/** The job has ended or passed to another worker, or the server is busy or unavailable. */
const EXCUSED = [404, 409, 429, 503];

/** One of the SDK's workers for each gateway, which gets its jobs on a stream. */
export class StreamingWorkers {
  /** The business key of the job, by each result that a handler has returned. */
  readonly results = new Map<string, string | null>();
  /** How many jobs were locked by the commit that created them. */
  pushed = 0;
  private readonly workers: Worker[];

  constructor(urls: string[], onWrongAnswer: (text: string) => void) {
    const onError = (error: unknown): void => {
      if (!(error instanceof ApiError) || EXCUSED.includes(error.status)) return;
      onWrongAnswer(`a streaming worker: ${error.status} ${error.code}: ${error.message}`);
    };
    const options = { lockMs: LOCK_MS, onError };
    this.workers = urls.map((url) =>
      new Client({ url, key: '', org: 'default', retries: 1 }).work(
        STREAMED_TOPIC,
        (job) => this.handle(job),
        options,
      ),
    );
  }

  async stop(): Promise<void> {
    await Promise.all(this.workers.map((worker) => worker.stop()));
  }

  private handle({ business_key, created_at, locked_until }: ActivatedJob): object {
    if (Date.parse(locked_until!) - Date.parse(created_at) === LOCK_MS) this.pushed++;
    const result = `streamed-${this.results.size}`;
    this.results.set(result, business_key);
    return { [STREAMED_TOPIC]: result };
  }
}
