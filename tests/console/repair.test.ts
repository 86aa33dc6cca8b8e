import { expect, it } from 'vitest';
import * as m from '../support/models';
import { useSharedSystem } from '../support/shared-system';
import {
  describeInBrowser,
  orgWith,
  panel,
  press,
  rows,
  soon,
  textOf,
  typeVariables,
} from './browser';

const system = useSharedSystem();

const order = (...steps) => m.straight('order', ...steps);
const three = order(m.job('pick'), m.job('pack'), m.job('ship'));
const timed = (id, duration) =>
  m.model(
    'order',
    m.line(m.start(), m.job(id), m.end()),
    m.boundary('late', id, m.timer('Duration', duration)),
  );

const dialogOf = (page) => page.getByRole('dialog').last();
const shape = (within, id) => within.locator(`.djs-element[data-element-id="${id}"] .djs-hit`);
const withMarker = (within, marker) =>
  soon(() =>
    within
      .locator(`.djs-element.${marker}`)
      .evaluateAll((all) => all.map((each) => each.dataset.elementId)),
  );

describeInBrowser('repairing in the console', (open) => {
  it('moves a token by two clicks on the diagram, after a preview', async () => {
    const http = await orgWith(system, three);
    const { id, version } = await http.start('order');
    const page = await open(http, `instances/${id}`);
    await press(page, 'Move a token');
    const dialog = dialogOf(page);

    await shape(dialog, 'pick').click();
    await textOf(panel(page, 'Preview')).toBe('The instance would end as terminated.');
    await shape(dialog, 'ship').click();
    await textOf(panel(page, 'Preview')).toBe('Its tokens would be at: ship.');
    await withMarker(dialog, 'has-tokens').toEqual(['ship']);
    await withMarker(dialog, 'is-interrupted').toEqual(['pick']);
    expect((await http.get(`/instances/${id}`)).version).toBe(version);

    await dialog.getByLabel('Reason').fill('Picked by hand');
    await press(dialog, 'Apply');
    await textOf(panel(page, 'History')).toContain('Picked by hand');
    expect((await http.get(`/instances/${id}`)).waiting_at).toEqual(['ship']);
  });

  it('migrates with both diagrams, a mapping and the warnings', async () => {
    const http = await orgWith(system, timed('pick', 'PT1H'));
    const { id } = await http.start('order');
    await http.deploy(timed('fetch', 'PT5H'));
    const page = await open(http, `instances/${id}`);
    await press(page, 'Migrate');
    const [now, afterwards, preview] = ['Now', 'Afterwards', 'Preview'].map((name) =>
      panel(page, name),
    );

    await textOf(preview).toContain('which the new version does not have');
    await withMarker(now, 'has-tokens').toEqual(['pick']);
    await shape(now, 'pick').click();
    await shape(afterwards, 'fetch').click();
    await withMarker(afterwards, 'has-tokens').toEqual(['fetch']);
    expect(await page.getByLabel('pick becomes').inputValue()).toBe('fetch');
    await textOf(preview).toContain('keeps its due time');
    await page.getByLabel('Start the running timers again').check();
    await textOf(preview).toMatch(/^Its tokens would be at: fetch\.(?!.*due time)/);

    await press(page, 'Migrate the instance');
    await soon(() => http.all('/timers')).toMatchObject([{ due_at: '2030-01-07T14:00:00.000Z' }]);
  });

  it("shows and sets one inner instance's local variables", async () => {
    const http = await orgWith(system, order(m.job('pick', m.forEach())));
    const { id } = await http.start('order', { items: ['nut', 'bolt'] });
    const page = await open(http, `instances/${id}`);
    await press(page, 'Local variables');
    const dialog = dialogOf(page);

    await dialog
      .getByLabel('Token', { exact: true })
      .selectOption({ label: 'pick, iteration 2, token 4' });
    await textOf(dialog.locator('.variables')).toContain('bolt');
    await typeVariables(dialog, { item: 'screw' });
    await press(dialog, 'Set');
    await textOf(dialog.locator('.variables')).toContain('screw');
    const jobs = await http.activate('pick', 'w');
    expect(jobs.map(({ variables }) => variables.item)).toEqual(['nut', 'screw']);
  });

  it('restarts from the event that is looked at', async () => {
    const http = await orgWith(system, three);
    const { id, version } = await http.start('order', { n: 1 });
    await http.post(`/jobs/${(await http.all('/jobs'))[0].id}/complete`, { variables: { n: 2 } });
    await http.post(`/instances/${id}/cancel`);
    const page = await open(http, `instances/${id}?at=${version}`);

    await press(page, `Restart from event ${version}`);
    await press(page, 'Start the new instance');

    await textOf(panel(page, 'History')).toContain('Instance restarted');
    const [restarted] = await http.all('/instances?state=active');
    expect(restarted).toMatchObject({ waiting_at: ['pick'], variables: { n: 1 } });
    expect(page.url()).toContain(restarted.id);
  });

  it('reschedules a timer, and fires it from the list of its process', async () => {
    const http = await orgWith(system, timed('pick', 'PT1H'));
    const { id } = await http.start('order');
    const page = await open(http, `instances/${id}`);
    await press(page, 'Timers (1)');
    await press(page, 'Reschedule');
    await page.getByLabel('Due at').fill('2030-01-09T12:30');
    await press(page, 'Set the time');
    await soon(() => rows(dialogOf(page)).locator('time').getAttribute('datetime')).toBe(
      '2030-01-09T12:30:00.000Z',
    );

    const list = await open(http, 'processes/order?tab=timers');
    await press(list, 'Fire now');
    await list.getByText('The timer is due now.').waitFor();
    await http.advance();
    expect((await http.get(`/instances/${id}`)).state).toBe('completed');
  });

  it('retires a version, starts the one before at an element, and reinstates it', async () => {
    const http = await orgWith(system, three);
    await http.deploy(order(m.job('broken')));
    const page = await open(http, 'processes/order?tab=versions');
    await press(rows(page).first(), 'Retire');
    await textOf(dialogOf(page)).toContain('New instances will run version 1.');
    await press(page, 'Retire the version');
    await textOf(page.locator('.page-head .tag')).toBe('Version 1');
    await textOf(rows(page).first()).toContain('Retired');

    await press(page, 'Start an instance');
    await page.getByLabel('Begin at').selectOption('ship');
    await press(dialogOf(page), 'Start');
    await textOf(panel(page, 'Tokens')).toContain('ship');

    await page.goBack();
    await press(rows(page).first(), 'Reinstate');
    await textOf(page.locator('.page-head .tag')).toBe('Version 2');
  });

  it('fits each dialog into 390 px', async () => {
    const long = 'a_step_with_a_very_long_name_'.repeat(3);
    const http = await orgWith(system, timed(long, 'PT1H'));
    const { id } = await http.start('order');
    await http.deploy(timed('other', 'PT5H'));
    const page = await open(http, `instances/${id}`);
    await page.setViewportSize({ width: 390, height: 800 });

    for (const [button, loaded] of [
      ['Move a token', '.has-tokens'],
      ['Migrate', '.problem'],
      ['Restart', 'select'],
      ['Local variables', '.variables-editor'],
      ['Timers (1)', 'time'],
    ]) {
      await press(page, button);
      await dialogOf(page).locator(loaded).first().waitFor();
      const overflow = await dialogOf(page).evaluate((dialog) => {
        const { scrollWidth, clientWidth } = dialog.ownerDocument.documentElement;
        const parts = [dialog, ...dialog.querySelectorAll('button, select, input, textarea')];
        const outside = parts.filter((part) => part.getBoundingClientRect().right > 390);
        return [scrollWidth - clientWidth, dialog.scrollWidth - dialog.clientWidth, outside.length];
      });
      expect(overflow, button).toEqual([0, 0, 0]);
      await page.keyboard.press('Escape');
    }
  });
});
