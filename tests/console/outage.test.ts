import { expect, it } from 'vitest';
import { job, straight } from '../support/models';
import { useSystem } from '../support/system';
import { describeInBrowser, rows, soon, textOf } from './browser';

describeInBrowser('the console when the server fails', (open) => {
  const system = useSystem();

  async function running() {
    const http = await system.http.sandbox();
    await http.deploy(straight('kept', job('work')));
    await http.start('kept');
    return http;
  }

  it('says so when only a part of a page cannot be loaded or refreshed', async () => {
    const http = await running();
    const page = await open(http);
    const cutOff = () => page.route('**/statistics?*', (route) => route.abort());
    await cutOff();
    await page.goto(`${http.url}/#/processes/kept?tab=elements&org=${http.org}`);
    await textOf(page.getByRole('alert')).toBe('The server does not answer.');
    expect(await page.locator('main').innerText()).not.toContain('Nothing has run yet');

    await page.unrouteAll();
    await textOf(rows(page)).toContain('work');
    await cutOff();
    await textOf(page.getByRole('alert')).toContain('This page may be out of date');
  });

  it('says so when the server hangs', async () => {
    const page = await open(await running());
    await page.clock.install();
    await page.reload();
    await textOf(page.locator('.top-bar')).toContain('2030-01-07');
    await page.route('**/api/**', () => undefined);
    await soon(async () => {
      await page.clock.fastForward(5000);
      return (await page.getByRole('alert').allInnerTexts()).join();
    }).toContain('This page may be out of date');
  });

  // The last, since it stops the server.
  it('says when the server is gone, and keeps what it showed', async () => {
    const page = await open(await running(), 'instances/unknown');
    await textOf(page.getByRole('alert')).toBe('There is no instance "unknown" in this org.');
    await page.getByRole('link', { name: 'Processes' }).click();
    await textOf(rows(page)).toContain('kept');
    await system.stop();
    await textOf(page.getByRole('alert')).toContain('The server does not answer');
    await textOf(rows(page)).toContain('kept');
  });
});
