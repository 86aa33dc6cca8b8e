import { expect, it } from 'vitest';
import * as m from '../support/models';
import { useSystem } from '../support/system';

const system = useSystem({ env: { TZ: 'Asia/Tokyo' } });

it("reads Camunda 7's timers without an offset in the server's zone", async () => {
  const http = await system.http.sandbox();
  const noon = m.timer('Date', '2030-01-08T12:00:00');
  const files = [
    m.straight('waiter', m.catching('wait', noon)),
    m.model('launch', m.line(m.start(noon), m.end())),
  ];
  const resources = files.map((content, index) => ({ name: `file${index}`, content }));
  await http.post('/deployments?dialect=camunda7', { resources });
  await http.start('waiter');
  await http.advance('P2D');
  const ends = (await http.all('/instances')).map((instance) => instance.ended_at);
  expect(ends).toEqual(['2030-01-08T03:00:00.000Z', '2030-01-08T03:00:00.000Z']);
});
