import { connect, type NatsConnection } from 'nats';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { eventually, times } from '../support/eventually';
import type { Body } from '../support/http';
import * as m from '../support/models';
import { transports, useSystem } from '../support/system';

const STREAM = 'MILLRACE_EVENTS';

describe.runIf(transports.includes('nats'))('the event feed', () => {
  const system = useSystem({ transport: 'nats', layout: [['instances'], ['instances']] });
  let nats: NatsConnection;

  beforeAll(async () => {
    nats = await connect({ servers: system.natsUrl });
  });
  afterAll(() => nats.close());

  async function readFeed(): Promise<Body[]> {
    const { streams } = await nats.jetstreamManager();
    const { state } = await streams.info(STREAM);
    const messages = await Promise.all(
      times(state.messages, (n) => streams.getMessage(STREAM, { seq: state.first_seq + n })),
    );
    return messages.flatMap((message) => message.json<Body>().records);
  }

  it("has each instance's history once and in order, also after its stream or its publisher is lost", async () => {
    const { http } = system;
    await http.deploy(m.straight('p', m.job('work')));
    const { items } = await http.post('/instances/bulk', {
      items: times(20, () => ({ process_key: 'p' })),
    });
    const agreesWithHistories = async () => {
      const records = await readFeed();
      for (const { id } of items) {
        const fed = records
          .filter((record) => record.stream_id === id)
          .flatMap((record) => record.events);
        expect(fed).toEqual(await http.all(`/instances/${id}/events`));
      }
    };
    await eventually(agreesWithHistories);

    await (await nats.jetstreamManager()).streams.delete(STREAM);
    await eventually(agreesWithHistories);

    for (const server of system.servers.slice(1)) {
      await Promise.all(
        items.map(({ id }: Body) =>
          http.post(`/instances/${id}/variables`, { variables: { pid: server.child.pid } }),
        ),
      );
      await server.stop('SIGKILL');
      await eventually(agreesWithHistories);
      await server.start();
    }
  });

  it('names a record that no message can hold', async () => {
    const { id, version } = await system.http.start('p', { text: 'x'.repeat(2_000_000) });
    await eventually(async () => {
      expect(await readFeed()).toContainEqual({
        stream_id: id,
        first_version: 1,
        last_version: version,
        events: null,
      });
    });
  });
});
