import { expect, it } from 'vitest';
import { times } from '../support/eventually';
import * as m from '../support/models';
import { useSharedSystem } from '../support/shared-system';

const system = useSharedSystem();

const waitForMail = (id: string) =>
  `<receiveTask id="${id}"><extensionElements><email xmlns="urn:millrace:bpmn"/></extensionElements></receiveTask>`;
const MAIL = 'From: a@example.org\r\nMessage-ID: <one@example.org>\r\n\r\nI agree.\r\n';

it('counts a mail once in each org, from the first delivery that has a recipient', async () => {
  for (let org = 0; org < 2; org++) {
    const http = await system.http.sandboxWith(
      m.straight('p', waitForMail('first'), waitForMail('second')),
    );
    const post = async (hop: number) => {
      const type = { 'content-type': 'message/rfc822' };
      const answer = await http.send('POST', '/emails', `Received: by ${hop}\r\n${MAIL}`, type);
      return answer.body.recipients;
    };
    expect(await post(0)).toBe(0);
    const { id } = await http.start('p');
    expect((await Promise.all(times(4, post))).toSorted()).toEqual([0, 0, 0, 1]);
    await http.advance('PT3M');
    expect(await post(9)).toBe(0);
    expect((await http.get(`/instances/${id}`)).waiting_at).toEqual(['second']);
  }
});
