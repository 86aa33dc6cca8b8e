import type { CallHead, LockedJob } from '@millrace/contracts';
import { stringifyJson } from '@millrace/feel';
import type { Telemetry } from '@millrace/platform';
import type { Operations } from '../operations/operations';
import { ProtocolError, readFrame } from './frames';
import { type CallOwner, OpenCall } from './open-call';
import { CallRunner } from './run-call';

/** A frame of this length is sent at once, without waiting for more messages. */
const FULL_FRAME = 64 * 1024;

/** What carries the frames of a session to its client. */
export interface Link {
  /** The client has not read much of what was sent. */
  readonly isCongested: boolean;
  hasRoomFor(orgId: string, bytes: number): boolean;
  send(frame: string, orgId: string): void;
}

/** Runs the calls of one multiplexed connection. Each is checked and answered as over HTTP. */
export class Session implements CallOwner {
  isLost = false;
  private readonly calls = new Map<number, OpenCall>();
  private frame = '';
  /** The org of the last answer, whose share of memory the unread frames use. */
  private chargedOrg = 'default';
  private onIdle?: () => void;

  constructor(
    private readonly operations: Operations,
    private readonly telemetry: Telemetry,
    private readonly link: Link,
    readonly authorization: string | undefined,
  ) {}

  get isCongested(): boolean {
    return this.link.isCongested;
  }

  /** Throws `ProtocolError` if the client has broken the protocol. */
  receive(frame: string): void {
    for (const { head, body } of readFrame(frame)) {
      const call = this.calls.get(head.id);
      if ('method' in head && call) throw new ProtocolError(`The call ${head.id} is still open.`);
      if ('method' in head) this.begin(head, body);
      else if ('limit' in head) call?.setLimit(head.limit);
      else call?.signal.abort();
    }
  }

  /** To be called when the link is no longer congested. */
  resume(): void {
    for (const call of this.calls.values()) call.setLimit();
  }

  /** The connection is gone. Waits end, but writes go on. */
  lose(): void {
    this.isLost = true;
    for (const call of this.calls.values()) call.signal.abort();
  }

  /** Resolves when all open calls are answered. */
  async drain(): Promise<void> {
    if (this.calls.size > 0) await new Promise<void>((resolve) => (this.onIdle = resolve));
    this.flush();
  }

  sendJobs({ head }: OpenCall, jobs: LockedJob[]): void {
    this.write(`{"id":${head.id}}\t${stringifyJson(jobs)}`);
  }

  private begin(head: CallHead, body: string): void {
    const call = new OpenCall(this, head);
    this.calls.set(head.id, call);
    const request = this.operations.open(call);
    const hasRoomFor = (bytes: number): boolean => this.link.hasRoomFor(request.chargedOrg, bytes);
    void new CallRunner(call, request, this.telemetry)
      .run(body, hasRoomFor)
      .then(({ status, text }) => {
        this.chargedOrg = request.chargedOrg;
        this.calls.delete(head.id);
        this.write(`{"id":${head.id},"status":${status}}\t${text}`);
        if (this.calls.size === 0) this.onIdle?.();
      });
  }

  /** The messages of one moment share a frame, which is sent as soon as no promise is left to run. */
  private write(message: string): void {
    if (this.isLost) return;
    if (this.frame === '') queueMicrotask(() => process.nextTick(() => this.flush()));
    this.frame = this.frame === '' ? message : `${this.frame}\n${message}`;
    if (this.frame.length >= FULL_FRAME) this.flush();
  }

  private flush(): void {
    const { frame } = this;
    this.frame = '';
    if (frame !== '' && !this.isLost) this.link.send(frame, this.chargedOrg);
  }
}
