import { EventEmitter } from 'node:events';
import { NotDelivered, type Responder, type Transport, type Unsubscribe } from './transport';

/** The transport between services that share a process. */
export class MemoryTransport implements Transport {
  readonly isConnected = true;
  private readonly responders = new Map<string, Responder[]>();
  private readonly published = new EventEmitter().setMaxListeners(0);

  request(subject: string, body: string): Promise<string> {
    const responder = this.responders.get(subject)?.[0];
    return responder ? responder(body) : Promise.reject(new NotDelivered(subject));
  }

  respond(subject: string, responder: Responder): Unsubscribe {
    this.responders.set(subject, [...(this.responders.get(subject) ?? []), responder]);
    return async () => {
      const others = this.responders.get(subject)?.filter((each) => each !== responder);
      this.responders.set(subject, others ?? []);
    };
  }

  publish(subject: string, body: string): void {
    queueMicrotask(() => this.published.emit(subject, body));
  }

  listen(subject: string, listener: (body: string) => void): Unsubscribe {
    this.published.on(subject, listener);
    return async () => void this.published.off(subject, listener);
  }

  async close(): Promise<void> {
    this.responders.clear();
    this.published.removeAllListeners();
  }
}
