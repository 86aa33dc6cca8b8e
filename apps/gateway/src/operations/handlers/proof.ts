import { type api, type ProofPage, subjects } from '@millrace/contracts';
import type { Handlers } from '../operation';
import { retryIfOverloaded } from '../retry-overloaded';
import type { Services } from '../services';

export const proofHandlers = {
  getProof: async ({ orgId, id }, { services }) => {
    // The first page is read here, so that a failure can still be the response.
    const first = await services.call(subjects.readProofPage, { orgId, id, after: 0 });
    return writeProof(services, orgId, id, first);
  },
} satisfies Partial<Handlers>;

/** Writes the file in pieces, with a record on each line, because a history can be very long. */
async function* writeProof(
  services: Services,
  orgId: string,
  id: string,
  first: ProofPage,
): AsyncGenerator<Buffer> {
  const { version } = first;
  const format: api.Proof['format'] = 'millrace-proof/1';
  const head = JSON.stringify({ format, instance_id: id, org_id: orgId, version });
  const definitionIds = new Set<string>();
  let prefix = `${head.slice(0, -1)},"records":[\n`;
  let last = { last_version: 0, hash: '' };
  for (let page = first; ; prefix = ',\n') {
    yield Buffer.from(prefix + page.records.map((record) => JSON.stringify(record)).join(',\n'));
    for (const definitionId of page.definitionIds) definitionIds.add(definitionId);
    last = page.records.at(-1) ?? last;
    if (last.last_version >= version) break;
    const request = { orgId, id, after: last.last_version, upTo: version };
    page = await retryIfOverloaded(() => services.call(subjects.readProofPage, request));
  }

  yield Buffer.from('\n],"models":[');
  for (const [index, definitionId] of [...definitionIds].entries()) {
    const request = { orgId, id: definitionId };
    const model = await retryIfOverloaded(() => services.call(subjects.readProofModel, request));
    yield Buffer.from(`${index > 0 ? ',' : ''}\n${JSON.stringify(model)}`);
  }
  const request = { orgId, id, version, hash: last.hash, definitionIds: [...definitionIds] };
  const seal = await retryIfOverloaded(() => services.call(subjects.sealProof, request));
  yield Buffer.from(`\n],${JSON.stringify(seal).slice(1)}\n`);
}
