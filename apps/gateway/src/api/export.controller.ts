import { Readable } from 'node:stream';
import { type ExportPosition, subjects } from '@millrace/contracts';
import { XES_FOOTER, xesHeader } from '@millrace/xes';
import { Controller, StreamableFile } from '@nestjs/common';
import { type Call, Input, Serves } from '../http/call';
import { Services } from '../services';

interface Piece {
  xml: string;
  next: ExportPosition | null;
}

@Controller()
export class ExportController {
  constructor(private readonly services: Services) {}

  @Serves('exportXes')
  async exportXes(@Input() { orgId, query: filter }: Call<'exportXes'>): Promise<StreamableFile> {
    const read = (position: ExportPosition): Promise<Piece> =>
      this.services.ask(subjects.exportTraces, { orgId, filter, position });
    const name = filter.process_key ?? orgId;
    const header = xesHeader({ name, source: 'Millrace', description: 'The history of instances' });
    // Until the first piece has come, a failure can still be answered as a problem.
    const log = Readable.from(pieces(header, await read({}), read), { objectMode: false });
    return new StreamableFile(log, { type: 'application/xml; charset=utf-8' });
  }
}

/** Each piece is asked for only when the client has taken the one before it. */
async function* pieces(
  header: string,
  first: Piece,
  read: (position: ExportPosition) => Promise<Piece>,
): AsyncGenerator<string> {
  yield header + first.xml;
  for (let piece = first; piece.next;) {
    piece = await read(piece.next);
    yield piece.xml;
  }
  yield XES_FOOTER;
}
