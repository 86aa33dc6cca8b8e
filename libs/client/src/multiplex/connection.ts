import { soon } from '../soon';
import type { Link, LinkListener } from './link';

/** The characters of one frame. In UTF-8 they always fit the server's limit. */
const MAX_FRAME_LENGTH = 64 * 1024;
/** The rest of a frame is left for the head of a message. */
export const MAX_CALL_LENGTH: number = MAX_FRAME_LENGTH - 8 * 1024;

/** The server's `CallHead`, without the id. */
export interface SharedCall {
  method: string;
  path: string;
  key?: string | undefined;
  traceparent?: string | undefined;
  wait?: number | undefined;
}

export interface Reply {
  status: number;
  text: string;
}

export interface OpenStream {
  /** The answer that ends the stream. It rejects if the connection is lost first. */
  readonly ended: Promise<Reply>;
  setLimit(limit: number): void;
  close(): void;
  /** Closes it without waiting for the server. */
  abandon(): void;
}

interface Waiting {
  resolve(reply: Reply): void;
  reject(cause: unknown): void;
  onJobs?: ((text: string) => void) | undefined;
}

/** Carries many calls at once. Those that are made at the same moment share a frame. */
export class Connection implements LinkListener {
  /** False once it is closed, or its server is stopping. */
  isUsable = true;
  private link: Link | undefined;
  private readonly waiting = new Map<number, Waiting>();
  private readonly limits = new Map<number, number>();
  private messages: string[] = [];
  private lastId = 0;
  private isFlushDue = false;

  attach(link: Link): this {
    this.link = link;
    return this;
  }

  call(call: SharedCall, body: string, signal?: AbortSignal): Promise<Reply> {
    signal?.throwIfAborted();
    const { id, reply } = this.begin(call, body);
    if (!signal) return reply;
    const abort = (): void => this.abandon(id, signal.reason);
    signal.addEventListener('abort', abort);
    return reply.finally(() => signal.removeEventListener('abort', abort));
  }

  openStream(call: SharedCall, body: string, onJobs: (text: string) => void): OpenStream {
    const { id, reply } = this.begin(call, body, onJobs);
    return {
      ended: reply,
      setLimit: (limit) => {
        this.limits.set(id, limit);
        this.flushSoon();
      },
      close: () => this.write(JSON.stringify({ id, abort: true })),
      abandon: () => this.abandon(id, new Error('the server did not confirm the end of a stream')),
    };
  }

  /** Sends what has been written, for a caller that has already waited for its moment to end. */
  flush(): void {
    this.isFlushDue = false;
    const { messages } = this;
    this.messages = [];
    // The limits come last, because one may belong to a stream that these messages open.
    for (const [id, limit] of this.limits) messages.push(`{"id":${id},"limit":${limit}}`);
    this.limits.clear();
    let frame = '';
    for (const message of messages) {
      if (frame !== '' && frame.length + message.length >= MAX_FRAME_LENGTH) {
        this.link?.send(frame);
        frame = '';
      }
      frame = frame === '' ? message : `${frame}\n${message}`;
    }
    if (frame !== '') this.link?.send(frame);
  }

  onFrame(frame: string): void {
    for (const line of frame.split('\n')) {
      const [head, id, status] = /^\{"id":(\d+)(?:,"status":(\d+))?[^\t]*\t/.exec(line) ?? [''];
      const text = line.slice(head.length);
      if (status === undefined) this.waiting.get(Number(id))?.onJobs?.(text);
      else this.take(Number(id))?.resolve({ status: Number(status), text });
      if (status === '503' && text.includes('"STOPPING"')) this.isUsable = false;
    }
  }

  onClose(cause: Error): void {
    this.isUsable = false;
    this.link = undefined;
    for (const id of this.waiting.keys()) this.take(id)?.reject(cause);
  }

  private begin(
    call: SharedCall,
    body: string,
    onJobs?: Waiting['onJobs'],
  ): { id: number; reply: Promise<Reply> } {
    const id = ++this.lastId;
    if (!this.link) return { id, reply: Promise.reject(new Error('the connection closed')) };
    if (this.waiting.size === 0) this.link.setIdle?.(false);
    this.write(`${JSON.stringify({ id, ...call })}\t${body}`);
    const reply = new Promise<Reply>((resolve, reject) => {
      this.waiting.set(id, { resolve, reject, onJobs });
    });
    return { id, reply };
  }

  private abandon(id: number, reason: unknown): void {
    this.write(JSON.stringify({ id, abort: true }));
    this.take(id)?.reject(reason);
  }

  private take(id: number): Waiting | undefined {
    const waiting = this.waiting.get(id);
    if (this.waiting.delete(id) && this.waiting.size === 0) this.link?.setIdle?.(true);
    return waiting;
  }

  private write(message: string): void {
    this.messages.push(message);
    this.flushSoon();
  }

  private flushSoon(): void {
    if (this.isFlushDue) return;
    this.isFlushDue = true;
    soon(() => this.flush());
  }
}
