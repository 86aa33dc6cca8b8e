import { randomBytes } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import type { Http } from '../support/http';
import { catching, decide, job, straight, timer } from '../support/models';
import { sql, useSystem } from '../support/system';
import { literals } from './decision-models';

const MB = 1_000_000;

/** Random, so that PostgreSQL cannot compress it. */
const textOf = (length: number) => randomBytes(length / 2).toString('hex');
const numbers = (count: number) => Array.from({ length: count }, (_, index) => index);

const decideEach = (decision: string) => `<businessRuleTask id="each">
  <extensionElements><zeebe:calledDecision decisionId="${decision}" resultVariable="answer"/></extensionElements>
  <multiInstanceLoopCharacteristics><extensionElements>
    <zeebe:loopCharacteristics inputCollection="=items" inputElement="item" outputCollection="answers" outputElement="=answer"/>
  </extensionElements></multiInstanceLoopCharacteristics></businessRuleTask>`;

describe('decisions beside large variables', () => {
  const system = useSystem({ env: { NODE_OPTIONS: '--max-old-space-size=1024' } });

  async function run(http: Http, variables: object, wait = 'PT0S') {
    const { id } = await http.start('p', variables);
    await http.advance(wait);
    return http.get(`/instances/${id}`);
  }

  /** The text that the decisions of an instance have left in each table, in bytes. */
  async function storedFor(instanceId: string) {
    const [bytes] = await sql(
      system.databaseUrl,
      `SELECT
        (SELECT sum(octet_length(record))::float FROM evaluations WHERE instance_id = $1) AS evaluations,
        (SELECT sum(octet_length(answer))::float FROM receipts WHERE id LIKE $1 || ':%') AS receipts,
        (SELECT coalesce(sum(octet_length(content)), 0)::float FROM shared_values WHERE stream_id = $1) AS shared`,
      [instanceId],
    );
    return bytes;
  }

  it('runs a multi-instance of 1,000 after a timer, and stores no variable that is not read', async () => {
    const process = straight('p', catching('wait', timer('Duration', 'PT1M')), decideEach('d'));
    const http = await system.http.sandboxWith(literals({ d: 'item * 2' }), process);

    const instance = await run(http, { large: textOf(2 * MB), items: numbers(1000) }, 'PT1M');

    expect(instance.variables.answers).toEqual(numbers(1000).map((item) => item * 2));
    const stored = await storedFor(instance.id);
    expect(stored.evaluations).toBeLessThan(MB / 2);
    expect(stored.shared).toBe(0);
    expect((await http.get('/evaluations?limit=1')).items[0].variables).toEqual({
      item: expect.any(Number),
    });
  });

  it('decides each of 5,000 order lines', async () => {
    const http = await system.http.sandboxWith(
      literals({ d: 'item.quantity * 3' }),
      straight('p', decideEach('d')),
    );
    const items = numbers(5000).map((quantity) => ({ quantity, text: textOf(86) }));

    const instance = await run(http, { items });

    expect(instance.variables.answers).toEqual(items.map(({ quantity }) => quantity * 3));
    expect((await storedFor(instance.id)).evaluations).toBeLessThan(3 * MB);
  });

  it('stores a list of 2 MB once when 1,000 decisions read it, and shows it in each record', async () => {
    const http = await system.http.sandboxWith(
      literals({ d: '{position: item + 1, price: prices[position]}.price.amount' }),
      straight('p', decideEach('d')),
    );
    const prices = numbers(1000).map((index) => ({ amount: index + 7, text: textOf(2000) }));

    const instance = await run(http, { prices, items: numbers(1000) });

    expect(instance.variables.answers).toEqual(prices.map(({ amount }) => amount));
    const stored = await storedFor(instance.id);
    expect(stored.shared).toBe(JSON.stringify(prices).length);
    expect(stored.evaluations).toBeLessThan(MB / 2);

    const page = await http.get('/evaluations?limit=1000');
    expect(page.total).toBe(1000);
    expect(page.items.length).toBeLessThan(20);
    const [next] = (await http.get(`/evaluations?limit=1&cursor=${page.next_cursor}`)).items;
    expect(next.variables).toEqual({ prices, item: next.result - 7 });
    expect(await http.get(`/evaluations/${next.id}`)).toEqual(next);
  });

  it.each([
    { expression: '1 + 1', result: 2, shared: 0 },
    { expression: 'string length(large)', result: MB, shared: MB + 2 },
  ])('stores little for 20 decisions of $expression', async ({ expression, result, shared }) => {
    const tasks = numbers(20).map((index) => decide(`task${index}`, 'd'));
    const http = await system.http.sandboxWith(
      literals({ d: expression }),
      straight('p', ...tasks),
    );

    const instance = await run(http, { large: textOf(MB) });

    expect(instance.variables.task19).toBe(result);
    const stored = await storedFor(instance.id);
    expect(stored.evaluations).toBeLessThan(10_000);
    expect(stored.receipts).toBeLessThan(5000);
    expect(stored.shared).toBe(shared);
  });

  it('answers every item when the results are too large for one batch', async () => {
    const process = straight('p', decideEach('d').replace('"=answer"', '"=string length(answer)"'));
    const http = await system.http.sandboxWith(literals({ d: 'large' }), process);

    const instance = await run(http, { large: textOf(MB), items: numbers(12) });

    expect(instance.variables.answers).toEqual(numbers(12).map(() => MB));
    expect(await http.count('/evaluations')).toBe(12);
  });

  it('raises an incident for an unknown decision, which a deployment and a retry cure', async () => {
    const http = await system.http.sandboxWith(straight('p', decide('task', 'late')));
    const { id } = await run(http, { amount: 4 });
    const [incident] = await http.all('/incidents');
    expect(incident.message).toContain('There is no decision "late".');

    await http.deploy(literals({ late: 'amount + 1' }));
    await http.post(`/incidents/${incident.id}/resolve`, {});
    await http.advance();

    expect((await http.get(`/instances/${id}`)).variables.task).toBe(5);
  });

  it('computes the names that a decision of 0.1.0 reads when it is first needed', async () => {
    const http = await system.http.sandboxWith(
      literals({ d: 'a + 1', other: 'b' }),
      straight('p', decide('task', 'd'), job('work')),
    );
    const ofOrg = "org_id = $1 AND kind = 'decision'";
    const query = (text: string) => sql(system.databaseUrl, text, [http.org]);
    const names = () => query(`SELECT variable_names FROM definitions WHERE ${ofOrg} ORDER BY key`);
    const expected = [{ variable_names: ['a'] }, { variable_names: ['b'] }];
    expect(await names()).toEqual(expected);
    await query(`UPDATE definitions SET variable_names = NULL WHERE ${ofOrg}`);

    expect((await run(http, { a: 1, b: 2 })).variables.task).toBe(2);
    expect(await names()).toEqual(expected);
  });

  it('evaluates an outbox row of 0.1.0 beside one whose shared value is missing', async () => {
    const http = await system.http.sandboxWith(
      literals({ d: 'a + 1' }),
      straight('p', job('work')),
    );
    const { id } = await http.start('p');
    const request = {
      to: 'decision',
      requestId: `${id}.99`,
      elementId: 'task',
      decision: { key: 'd' },
    };
    const damaged = { ...request, variables: {}, sharedVariables: { a: 'missing' } };
    const old = { ...request, variables: { a: 1, unread: true } };

    await sql(
      system.databaseUrl,
      `INSERT INTO outbox (retry_at, lane, sender, id, org_id, actor, content)
       SELECT now(), $1::text, 'instances', $1 || ':99:' || place, $2, 'test', content
       FROM unnest($3::text[]) WITH ORDINALITY AS given (content, place)`,
      [id, http.org, [damaged, old].map((content) => JSON.stringify(content))],
    );
    await http.advance();

    const evaluations = await http.all('/evaluations');
    expect(evaluations.map(({ variables, result }) => [variables, result])).toEqual([
      [{ a: 1 }, 2],
    ]);
  });

  it('keeps only the id in the receipt of a direct call, and answers a repeat from the record', async () => {
    const http = await system.http.sandboxWith(literals({ d: 'a' }));
    const variables = { a: 1, unread: textOf(10_000) };
    const evaluate = () =>
      http.send('POST', '/decisions/d/evaluate', { variables }, { 'idempotency-key': 'once' });

    const first = (await evaluate()).body;

    expect(first.variables).toEqual(variables);
    expect((await evaluate()).body).toEqual(first);
    const receipts = await sql(
      system.databaseUrl,
      'SELECT answer FROM receipts WHERE answer ~ $1',
      [first.id],
    );
    expect(receipts.map(({ answer }) => JSON.parse(answer).value)).toEqual([{ id: first.id }]);
  });
});
