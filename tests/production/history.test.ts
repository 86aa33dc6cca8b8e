import { describe, expect, it } from 'vitest';
import { times } from '../support/eventually';
import type { Body, Http } from '../support/http';
import * as m from '../support/models';
import { millrace } from '../support/processes';
import { useSystem } from '../support/system';
import { loseRecord, replaceRecord, tamper } from '../support/tamper';

const MIB = 2 ** 20;

/** With this heap a page is under 4 MiB. */
const env = { NODE_OPTIONS: '--max-old-space-size=256' };

async function pagesOf(http: Http, path: string): Promise<Body[][]> {
  const pages = [];
  for (let cursor = ''; cursor !== null;) {
    const page = await http.get(`${path}${path.includes('?') ? '&' : '?'}cursor=${cursor}`);
    pages.push(page.items);
    cursor = page.next_cursor;
  }
  return pages;
}

const versionsIn = (pages: Body[][]) => pages.flat().map((event) => event.version);
const largest = (pages: Body[][]) => Math.max(...pages.map((page) => JSON.stringify(page).length));

describe('with a small heap', () => {
  const system = useSystem({ env });

  it('ends a page of jobs by the size of their rows', async () => {
    const headers = `<extensionElements><zeebe:taskHeaders>
      <zeebe:header key="text" value="${'x'.repeat(MIB)}"/></zeebe:taskHeaders></extensionElements>`;
    const http = await system.http.sandboxWith(m.straight('p', m.job('work', headers)));
    const ids = [];
    for (let n = 0; n < 9; n++) ids.push((await http.start('p')).id);

    for (const order of ['asc', 'desc']) {
      const pages = await pagesOf(http, `/jobs?order=${order}`);
      expect(largest(pages)).toBeLessThan(5 * MIB);
      expect(pages.flat().map((job) => job.instance_id)).toEqual(
        order === 'asc' ? ids : ids.toReversed(),
      );
    }
  });

  it("ends a page of clusters' jobs by the size of their members' variables", async () => {
    const rule = 'name="thresholdRule" threshold="2" timeout="PT1H"';
    const http = await system.http.sandboxWith(m.straight('p', m.job('ship', m.batched(2, rule))));
    for (let n = 0; n < 12; n++) await http.start('p', { group: 1, text: 'x'.repeat(MIB / 2) });
    await http.advance();

    const pages = await pagesOf(http, '/jobs');

    expect(largest(pages)).toBeLessThan(5 * MIB);
    expect(pages.flat().map((job) => job.batch.members.length)).toEqual(times(6, () => 2));
  });

  it('lists the members of a very large cluster without their variables', async () => {
    const rule = 'name="thresholdRule" threshold="6" timeout="PT1H"';
    const http = await system.http.sandboxWith(m.straight('p', m.job('ship', m.batched(6, rule))));
    const members = [];
    for (let n = 0; n < 6; n++) {
      const { id } = await http.start('p', { group: 1, text: 'x'.repeat(3 * MIB) });
      members.push({ instance_id: id });
    }
    await http.advance();

    const [job] = await http.all('/jobs');

    expect(job.batch.members).toEqual(members);
  });

  it('lists and exports a record of 0.1.0 that is larger than a page', async () => {
    const http = await system.http.sandboxWith(m.straight('p', m.job('work')));
    const { id } = await http.start('p');
    // 80 times 100 KB, with characters that PostgreSQL cannot hold as text.
    const event = { type: 'VariablesSet', v: 1, variables: { a: `\0\ud800${'x'.repeat(1e5)}` } };
    await tamper(
      system.databaseUrl,
      `INSERT INTO log (stream_id, org_id, first_version, last_version, at, seq, actor, hash, events)
       SELECT '${id}', '${http.org}', 6, 85, 0, 0, 'test', '',
         ('[' || string_agg('${JSON.stringify(event)}', ',') || ']')::json FROM generate_series(1, 80)`,
    );

    const forwards = await pagesOf(http, `/instances/${id}/events?limit=1000`);
    const backwards = await pagesOf(http, `/instances/${id}/events?limit=1000&order=desc`);

    expect(largest([...forwards, ...backwards])).toBeLessThan(5 * MIB);
    expect(versionsIn(forwards)).toEqual(times(85, (n) => n + 1));
    expect(versionsIn(backwards)).toEqual(times(85, (n) => 85 - n));
    expect(forwards.flat().at(-1).data).toEqual({ variables: event.variables });
    const { text } = await http.send('GET', '/history.xes');
    expect(text).toMatch(/value="work".*<\/trace>\s*<\/log>/s);
    expect(text).not.toContain('damage');
    const args = ['history', id, '--json', '--url', system.url, '--org', http.org];
    expect(JSON.parse((await millrace(args)).stdout).items).toEqual(forwards.flat());
  });

  it('exports in pieces a record whose names make far more XML than it has bytes', async () => {
    const each = `<multiInstanceLoopCharacteristics>
      <loopCardinality>200</loopCardinality></multiInstanceLoopCharacteristics>`;
    const task = `<task id="t" name="${'n'.repeat(100_000)}">${each}</task>`;
    const http = await system.http.sandboxWith(m.straight('p', task));
    await http.start('p');
    await http.advance();

    const { text } = await http.send('GET', '/history.xes');

    expect(text.split('<event>').length - 1).toBe(2 * (200 + 2));
    expect(text.endsWith('</trace>\n</log>\n')).toBe(true);
  });

  describe('a damaged history', () => {
    /** It has the records 1-5, 6-8 and 9-11, and a healthy instance comes after it. */
    async function damaged(damage: (url: string, id: string) => Promise<void>) {
      const http = await system.http.sandboxWith(
        m.straight('p', m.job('a'), m.job('b'), m.job('c')),
      );
      const { id } = await http.start('p');
      for (const topic of ['a', 'b']) {
        const [job] = await http.activate(topic, 'w');
        await http.post(`/jobs/${job.id}/complete`, { worker_id: 'w' });
      }
      const next = await http.start('p');
      await damage(system.databaseUrl, id);
      return { http, id, next };
    }

    const all = times(11, (n) => n + 1);
    const withoutSecond = [1, 2, 3, 4, 5, 9, 10, 11];

    it.each([
      ['a gap', (url, id) => loseRecord(url, id, 6), withoutSecond, 'missing'],
      ['a fork', (url, id) => replaceRecord(url, id, 6, { actor: 'other' }), all, 'hash'],
      [
        'a record without events',
        (url, id) => replaceRecord(url, id, 6, { events: '[null]' }),
        withoutSecond,
        'cannot be replayed',
      ],
    ])(
      'with %s stays readable, and ends its own replay and trace',
      async (_, damage, left, word) => {
        const { http, id, next } = await damaged(damage);

        for (const limit of [2, 100]) {
          const path = `/instances/${id}/events?limit=${limit}`;
          expect(versionsIn(await pagesOf(http, path))).toEqual(left);
          expect(versionsIn(await pagesOf(http, `${path}&order=desc`))).toEqual(left.toReversed());
        }
        expect((await http.get(`/instances/${id}?at_version=5`)).waiting_at).toEqual(['a']);
        expect(await http.send('GET', `/instances/${id}?at_version=11`)).toMatchObject({
          status: 409,
          body: { code: 'HISTORY_UNREADABLE', detail: expect.stringContaining(word) },
        });
        const [, first, second] = (await http.send('GET', '/history.xes')).text.split('<trace>');
        expect(first).toMatch(new RegExp(`key="damage" value="[^"]*${word}.*value="a"`, 's'));
        expect(second).toContain(next.id);
        expect(second).not.toContain('damage');
      },
    );

    it('is marked by a last event if its trace has begun when the damage is found', async () => {
      const http = await system.http.sandboxWith(m.straight('p', m.job('a')));
      const { id } = await http.start('p');
      for (let n = 0; n < 6; n++) {
        const variables = { text: String(n).repeat(MIB) };
        await http.post(`/instances/${id}/variables`, { variables });
      }
      await loseRecord(system.databaseUrl, id, 11);

      const { text } = await http.send('GET', '/history.xes');

      expect(text).toMatch(/HISTORY_UNREADABLE.*version 11 to 11 are missing.*\s*<\/trace>/);
    });
  });
});
