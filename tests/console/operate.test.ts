import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { times } from '../support/eventually';
import {
  batched,
  catching,
  job,
  message,
  signal,
  sizeTable,
  straight,
  timer,
  userTask,
} from '../support/models';
import { useSharedSystem } from '../support/shared-system';
import {
  describeInBrowser,
  dropFiles,
  marked,
  orgWith,
  panel,
  press,
  rows,
  soon,
  textOf,
  typeVariables,
} from './browser';

const example = (name: string) => readFileSync(`examples/order/${name}`, 'utf8');

describeInBrowser('operating in the console', (open) => {
  const system = useSharedSystem();

  it('deploys dropped files, after showing the faults of a bad one by element', async () => {
    const http = await system.http.sandbox();
    const page = await open(http);
    await textOf(page.locator('main')).toContain('Drop BPMN and DMN files');

    await dropFiles(page, {
      'bad.bpmn': straight('bad', catching('pause', timer('Duration', 'soon'))),
    });
    await textOf(page.getByRole('dialog').getByRole('listitem')).toMatch(
      /pause ?bad\.bpmn, line \d+ .*soon/,
    );
    expect(await http.count('/processes')).toBe(0);

    await dropFiles(page, {
      'order.bpmn': example('order.bpmn'),
      'shipping.dmn': example('shipping.dmn'),
    });
    await textOf(page.getByRole('dialog')).toBe(
      'Deployed Order process, version 1 Shipping decision, version 1',
    );
    await page.getByRole('dialog').getByRole('link', { name: 'Order' }).click();
    await page.locator('[data-element-id=charge_card]').waitFor();
    expect(await page.locator('.bjs-powered-by').isVisible()).toBe(true);
  });

  it("deploys a Camunda file again with Camunda's rules", async () => {
    const page = await open(await system.http.sandbox());
    await dropFiles(page, {
      'p.bpmn': straight(
        'p',
        '<callActivity id="c" calledElement="q" camunda:asyncBefore="true"/>',
      ),
    });
    await textOf(page.getByRole('dialog')).toContain('A call without mappings');
    await page.getByRole('button', { name: /Deploy again/ }).click();
    await textOf(page.getByRole('dialog')).toBe('Deployed p process, version 2, camunda7');
  });

  it('starts an instance, then claims and completes its task, with every digit', async () => {
    const http = await orgWith(system, straight('review', userTask('check', 'name="Check"')));
    const page = await open(http);
    await press(page, 'Start');
    const dialog = page.getByRole('dialog');
    await dialog.getByLabel('Business key').fill('R-1');
    await typeVariables(dialog, { amount: '12345678901234567890.123456789', tags: '[1,' });
    await press(dialog, 'Start');
    await textOf(dialog.getByRole('alert')).toContain('"tags" begins as JSON but is not valid');
    await dialog.getByLabel('Value 2').fill('[9007199254740993]');
    await press(dialog, 'Start');

    await textOf(panel(page, 'Variables')).toBe(
      'Variables amount 12345678901234567890.123456789 tags [9007199254740993]',
    );
    await marked(page, 'has-tokens').toEqual(['check']);
    await page.getByRole('link', { name: 'Open its task' }).click();
    await page.getByRole('link', { name: 'Check' }).click();
    await page.getByLabel('Your name').fill('clerk');
    await press(page, 'Claim');
    await textOf(panel(page, 'Check')).toContain('Claimed by clerk');
    await typeVariables(page, { approved: 'true', due: '=date("2030-02-01")' });
    await press(page, 'Edit amount');
    // Enter in a name must not complete the task with an empty value.
    await page.getByLabel('Name 4').click();
    await page.keyboard.type('signed\n2030-01-08');
    await textOf(page.getByRole('note')).toContain('"2030-01-08" is sent as text');
    await page.getByLabel('Value 4').fill('={"on": @"2030-01-08"}');
    await textOf(page.getByRole('note')).toBe('');
    await press(page, 'Complete');

    await textOf(page.locator('main')).toContain('No task matches');
    const { text, body } = await http.send('GET', '/instances?business_key=R-1');
    expect(body.items).toMatchObject([
      {
        state: 'completed',
        variables: { approved: true, due: '2030-02-01', signed: { on: '2030-01-08' } },
      },
    ]);
    expect(text).toContain('"amount":12345678901234567890.123456789');
  });

  it('broadcasts a signal and publishes a message, which an open page follows', async () => {
    const http = await orgWith(
      system,
      straight('p', catching('go', signal('go')), catching('paid', message('paid'))),
    );
    const { id } = await http.start('p', {}, { business_key: 'K' });
    const watching = await open(http, `instances/${id}`);
    await textOf(panel(watching, 'Tokens')).toContain('Waits for the signal "go"');

    const page = await open(http, 'send');
    await page.getByLabel('Signal name').fill('go');
    await press(page, 'Broadcast');
    await textOf(panel(page, 'Broadcast a signal')).toContain('Sent to 1 recipient.');
    await marked(watching, 'has-tokens').toEqual(['paid']);

    await page.getByLabel('Message name').fill('paid');
    await page.getByLabel('Correlation key').fill('K');
    await page.getByLabel('Time to live').fill('a while');
    await press(page, 'Publish');
    await textOf(page.getByRole('alert')).toContain('a while');
    await page.getByLabel('Time to live').fill('');
    await press(page, 'Publish');
    await textOf(panel(page, 'Publish a message')).toContain('Delivered to an instance');
    await textOf(watching.locator('.title .state')).toBe('Completed');
  });

  it('leads to an incident, and sets a variable, resolves, suspends and cancels', async () => {
    const http = await orgWith(system, straight('p', job('charge')));
    const { id } = await http.start('p', { card: 'old' });
    const [{ id: jobId }] = await http.all('/jobs');
    await http.post(`/jobs/${jobId}/fail`, { retries: 0, error_message: 'Card expired' });

    const page = await open(http);
    await textOf(rows(page)).toMatch(/^p 1 1 1 /);
    await rows(page).getByRole('link', { name: '1' }).click();
    await marked(page, 'has-incidents').toEqual(['charge']);
    await rows(page).getByText('Card expired').click();

    await press(page, 'Edit card');
    await page.getByLabel('Value 1').fill('new');
    await press(page, 'Set');
    await textOf(panel(page, 'Variables')).toBe('Variables card "new"');
    await press(page, 'Resolve');
    await textOf(panel(page, 'Tokens')).toContain('Waits for a worker');
    await marked(page, 'has-incidents').toEqual([]);

    const state = page.locator('.title .state');
    await press(page, 'Suspend');
    await textOf(state).toBe('Suspended');
    await press(page, 'Resume');
    await textOf(state).toBe('Active');
    await press(page, 'Cancel');
    await press(page, 'Cancel the instance');
    await textOf(state).toBe('Cancelled');
    expect(await http.get(`/instances/${id}`)).toMatchObject({
      state: 'cancelled',
      variables: { card: 'new' },
    });
  });

  it('tries a decision, and highlights the rule that matched', async () => {
    const page = await open(await orgWith(system, sizeTable(100)), 'decisions');
    await page.getByRole('link', { name: 'size' }).click();
    const matched = page.locator('.is-matched');
    // As a double this would be 100, and large.
    await page.getByLabel('amount').fill('99.99999999999999999999');
    await press(page, 'Evaluate');
    await textOf(matched).toBe('✓ 1 < 100 "small"');
    await page.getByLabel('amount').fill('100');
    await press(page, 'Evaluate');
    await textOf(matched).toBe('✓ 2 [100..1000] "large"');

    await rows(panel(page, 'Evaluations')).getByText('"small"').click();
    await textOf(panel(page, 'Result')).toContain('amount 99.99999999999999999999');
    await page.reload();
    await textOf(matched).toContain('"small"');
    await page.goto(page.url().replace(/evaluation=[^&]*/, 'evaluation=gone'));
    await textOf(page.getByRole('alert')).toContain('no evaluation "gone"');
  });

  it('takes the next press while another part of the page has yet to refresh', async () => {
    const http = await orgWith(system, sizeTable(100), straight('p', job('work')));
    const page = await open(http, 'decisions/size');
    const neverAnswer = (path: RegExp) => page.route(path, () => undefined);
    await textOf(panel(page, 'Evaluations')).toContain('Not evaluated yet');
    await neverAnswer(/\/evaluations\?/);
    for (const [amount, size] of Object.entries({ 1: 'small', 100: 'large' })) {
      await page.getByLabel('amount').fill(amount);
      await press(page, 'Evaluate');
      await textOf(page.locator('.is-matched')).toContain(size);
    }

    const { id } = await http.start('p');
    await page.goto(`${http.url}/#/instances/${id}?org=${http.org}`);
    const state = page.locator('.title .state');
    await textOf(state).toBe('Active');
    await neverAnswer(/\/incidents\?/);
    await press(page, 'Suspend');
    await textOf(state).toBe('Suspended');
    await press(page, 'Resume');
    await textOf(state).toBe('Active');
  });

  it('links the decisions that one requires, but no knowledge model, which has no page', async () => {
    const literal = (text: string) => `<literalExpression><text>${text}</text></literalExpression>`;
    const more = `<businessKnowledgeModel id="one" name="one">
      <encapsulatedLogic>${literal('1')}</encapsulatedLogic></businessKnowledgeModel>
      <decision id="both" name="both">
      <knowledgeRequirement><requiredKnowledge href="#one"/></knowledgeRequirement>
      <informationRequirement><requiredDecision href="#size"/></informationRequirement>
      ${literal('[one(), size]')}</decision></definitions>`;
    const http = await orgWith(system, sizeTable().replace('</definitions>', more));
    const page = await open(http, 'decisions/both');
    await textOf(page.locator('.facts')).toContain('Requires one');
    await textOf(page.locator('.facts a')).toBe('size');
  });

  it('shows a cluster filling, and releases it', async () => {
    const rule = 'name="thresholdRule" threshold="4" timeout="PT1H"';
    const http = await orgWith(system, straight('p', job('load', batched(5, rule))));
    const group = ['north', { $feel: 'date("2030-01-08")' }];
    const { id } = await http.start('p', { group });
    const page = await open(http, 'batches');
    await textOf(rows(page)).toContain(
      'Filling load p v1 group ["north", "2030-01-08"] 1 of 5 2030-01-07 10:00:00',
    );
    await http.start('p', { group });
    await textOf(rows(page)).toContain('2 of 5');

    await page.goto(`${http.url}/#/instances/${id}?org=${http.org}`);
    await page.getByRole('link', { name: 'Open its batch' }).click();
    await soon(() => rows(panel(page, 'Members')).count()).toBe(2);
    await press(page, 'Release');
    await textOf(panel(page, 'History')).toContain('Cluster activated');
    await soon(async () => (await http.all('/jobs'))[0]?.batch.members.length).toBe(2);
  });

  it('does not call a list empty when only its last page has emptied', async () => {
    const http = await orgWith(system, straight('p', userTask('check')));
    await http.post('/instances/bulk', { items: times(51, () => ({ process_key: 'p' })) });
    const page = await open(http, 'tasks');
    await press(page, 'Next');
    await soon(() => rows(page).count()).toBe(1);
    await page.keyboard.type('j\n');
    await press(page, 'Complete');
    await textOf(page.locator('.empty h3')).toBe('Nothing is left on this page');
    await press(page, 'Previous');
    await soon(() => rows(page).count()).toBe(50);
  });

  it('loads a long list a page at a time, and keeps the page and filters in its address', async () => {
    const http = await orgWith(system, straight('p', job('work')));
    for (const index of times(120, (each) => each + 1)) {
      await http.start('p', {}, { business_key: `K${index}` });
    }
    const page = await open(http, 'instances');
    await textOf(page.getByRole('navigation', { name: 'Pages' })).toContain('50 of 120');
    expect(await rows(page).count()).toBe(50);
    await press(page, 'Next');
    await textOf(rows(page).first()).toContain(' K70 ');
    await press(page, 'Next');
    await textOf(rows(page).first()).toContain(' K20 ');
    await press(page, 'Previous');
    await textOf(rows(page).first()).toContain(' K70 ');

    await page.getByLabel('Business key').fill('K7');
    await soon(() => page.url()).toContain('business_key=K7');
    await page.reload();
    await textOf(rows(page)).toMatch(/^Active \w+ K7 p v1 work [^A]*$/);
    await press(page, 'Completed');
    await textOf(page.locator('main')).toContain('No instance matches');
  });
});
