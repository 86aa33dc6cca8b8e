import type { DemandReport, JobStreamDemand, Push, PushReply } from '@millrace/contracts';
import { NO_ROOM_FOR_ANSWER, NO_ROOM_FOR_REQUEST } from './refusals';
import { NotDelivered, type Transport, type Unsubscribe } from './transport';

const DEMAND = 'millrace.gateway.demand';
const PUSH = 'millrace.gateway.push';
/** A report of this many streams fits one NATS message, even with the longest names. */
const STREAMS_PER_REPORT = 200;

/** Carries jobs and ended instances from a commit straight to the gateway that waits for them. */
export class Pushes {
  constructor(
    private readonly transport: Transport,
    /** The id under which this process receives pushes. */
    readonly gatewayId: string,
  ) {}

  reportDemand(all: JobStreamDemand[]): void {
    for (let start = 0; start < all.length; start += STREAMS_PER_REPORT) {
      const streams = all.slice(start, start + STREAMS_PER_REPORT);
      const report: DemandReport = { gatewayId: this.gatewayId, streams };
      this.transport.publish(DEMAND, JSON.stringify(report));
    }
  }

  onDemand(listener: (report: DemandReport) => void): Unsubscribe {
    return this.transport.listen(DEMAND, (body) => listener(JSON.parse(body) as DemandReport));
  }

  /** It never rejects. An unanswered push may or may not have arrived. */
  async send(gatewayId: string, push: Push): Promise<PushReply | 'undelivered' | 'unanswered'> {
    try {
      const reply = await this.transport.request(`${PUSH}.${gatewayId}`, JSON.stringify(push));
      if (reply === NO_ROOM_FOR_ANSWER) return 'unanswered';
      return reply === NO_ROOM_FOR_REQUEST ? 'undelivered' : (JSON.parse(reply) as PushReply);
    } catch (error) {
      return error instanceof NotDelivered ? 'undelivered' : 'unanswered';
    }
  }

  receive(accept: (push: Push) => PushReply): Unsubscribe {
    const respond = async (body: string): Promise<string> =>
      JSON.stringify(accept(JSON.parse(body) as Push));
    return this.transport.respond(`${PUSH}.${this.gatewayId}`, respond, true);
  }
}
