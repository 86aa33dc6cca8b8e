import { setTimeout as sleep } from 'node:timers/promises';
import { Bus } from '@millrace/bus';
import { type ExportPosition, ok, type Result, subjects } from '@millrace/contracts';
import { XES_FOOTER, xesHeader } from '@millrace/xes';
import { Controller, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { type Call, Input, Serves } from '../http/call';
import { Refused, tooMuchData, unwrap } from '../http/problems';
import { Responses } from '../http/responses';

/** Once a response has begun it cannot become a 429, so a busy service is asked again. */
const RETRIES = 10;
const RETRY_MS = 1000;

interface Piece {
  bytes: Buffer;
  next: ExportPosition | null;
}

type Read = (position: ExportPosition) => Promise<Result<Piece>>;

@Controller()
export class ExportController {
  constructor(
    private readonly bus: Bus,
    private readonly responses: Responses,
  ) {}

  @Serves('exportXes')
  async exportXes(
    @Input() { orgId, query: filter, request }: Call<'exportXes'>,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const read: Read = async (position) => {
      const piece = await this.bus.call(subjects.exportTraces, { orgId, filter, position });
      return piece.ok ? ok({ bytes: Buffer.from(piece.value.xml), next: piece.value.next }) : piece;
    };
    // Until the first piece has come, a failure can still be answered as a problem.
    let piece = unwrap(await read({}));
    const reserved = this.responses.tryReserve(request, piece.bytes.length);
    if (!reserved) throw new Refused(tooMuchData());

    const name = filter.process_key ?? orgId;
    begin(reply, xesHeader({ name, source: 'Millrace', description: 'The history of instances' }));
    await this.responses.write(reply, piece.bytes, reserved);
    // Each piece is asked for only when the client has taken the one before it.
    while (piece.next && request.method !== 'HEAD' && !request.socket.destroyed) {
      const next = await readPatiently(read, piece.next);
      // A response that breaks off tells the client that the log is not whole.
      if (!next.ok) return void request.socket.destroy();
      piece = next.value;
      await this.responses.write(reply, piece.bytes);
    }
    reply.raw.end(XES_FOOTER);
  }
}

function begin(reply: FastifyReply, text: string): void {
  reply.type('application/xml; charset=utf-8').hijack();
  for (const [name, value] of Object.entries(reply.getHeaders())) {
    if (value !== undefined) reply.raw.setHeader(name, value);
  }
  reply.raw.write(text);
}

async function readPatiently(read: Read, position: ExportPosition): Promise<Result<Piece>> {
  for (let retry = 0; ; retry++) {
    const piece = await read(position);
    if (piece.ok || piece.problem.kind !== 'overloaded' || retry === RETRIES) return piece;
    await sleep(RETRY_MS);
  }
}
