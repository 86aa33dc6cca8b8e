import { expect, it } from 'vitest';
import { job, straight } from '../support/models';
import { useSystem } from '../support/system';
import { loseRecord } from '../support/tamper';
import { describeInBrowser, orgWith, panel, press, rows, soon, textOf } from './browser';

describeInBrowser('quarantine in the console', (open) => {
  const system = useSystem();

  it('leads to a damaged instance, explains it, and lets it be resolved and cancelled', async () => {
    const http = await orgWith(system, straight('p', job('a')));
    const { id } = await http.start('p');
    for (const n of [1, 2]) await http.post(`/instances/${id}/variables`, { variables: { n } });
    await loseRecord(system.databaseUrl, id, 6);
    await system.servers[0].stop('SIGKILL');
    await system.servers[0].start();
    await http.get(`/instances/${id}`);

    const page = await open(http);
    await page.getByLabel('Quarantine', { exact: true }).getByTitle(id).click();

    await textOf(page.locator('.title')).toContain('Quarantined');
    await textOf(panel(page, 'Why it is set aside')).toMatch(
      new RegExp(`HISTORY_UNREADABLE.*millrace replay --salvage ${id}`),
    );
    const versions = rows(panel(page, 'History')).locator('td:first-child');
    await textOf(versions).toBe('1 2 3 4 5 7');

    await press(page, 'Resolve');
    await textOf(page.locator('.notices')).toContain('Released.');
    // The damage remains, so the next read sets the instance aside again.
    await soon(async () => (await http.get(`/instances/${id}`)).quarantined).toBe(true);
    await press(page, 'Cancel');
    await press(page, 'Cancel the instance');

    await textOf(page.locator('.title')).toContain('Cancelled');
    await textOf(page.locator('main')).toContain('closed in quarantine');
    await soon(() => page.getByLabel('Quarantine', { exact: true }).count()).toBe(0);
    expect((await http.get(`/instances/${id}`)).state).toBe('cancelled');
  });
});
