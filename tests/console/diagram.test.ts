import { it } from 'vitest';
import { times } from '../support/eventually';
import {
  boundary,
  call,
  end,
  job,
  line,
  model,
  start,
  straight,
  timer,
  userTask,
} from '../support/models';
import { useSharedSystem } from '../support/shared-system';
import { describeInBrowser, marked, orgWith, press, rows, soon, textOf } from './browser';

describeInBrowser('diagrams in the console', (open) => {
  const system = useSharedSystem();

  it("shows a process's tokens, durations, versions and next timed start", async () => {
    const timed = line(start(timer('Cycle', 'R/P1D'), 'daily'), end('done'));
    const steps = line(start(), job('work'), userTask('check'), end());
    const http = await orgWith(system, straight('p', job('work')));
    await http.start('p');
    const [old] = await http.all('/jobs');
    await http.post(`/jobs/${old.id}/fail`, { retries: 0 });
    await http.deploy(model('p', steps, timed));
    const started = await Promise.all(times(3, () => http.start('p')));
    await http.advance('PT90M');
    const [first] = await http.all(`/jobs?instance_id=${started[0].id}`);
    await http.post(`/jobs/${first.id}/complete`);

    const page = await open(http, 'processes/p');
    const badges = (id: string) => page.locator(`[data-container-id=${id}] .badge`);
    await textOf(badges('work')).toBe('2');
    await textOf(badges('check')).toBe('1');
    await textOf(page.locator('.page-head')).toContain(
      'On other versions 1 running, 1 with incidents Next start 2030-01-08 09:00:00',
    );
    await soon(() => rows(page).count()).toBe(4);
    await press(page, 'Durations');
    await textOf(badges('work')).toBe('1 h 30 min');

    await page.locator('[data-element-id=work]').click();
    await soon(() => rows(page).filter({ hasText: 'waiting for a worker' }).count()).toBe(2);
    await page.locator('.tabs').getByRole('link', { name: 'Incidents' }).click();
    await textOf(page.locator('.empty h3')).toBe('No open incident at this element');
    await page.locator('.chip').click();
    await textOf(page.locator('.empty h3')).toBe('No open incident in this version');
    await page.getByRole('link', { name: 'Versions' }).click();
    await page.getByRole('link', { name: 'Version 1' }).click();
    await textOf(badges('work')).toBe('1 ! 1');
  });

  it('draws any file that the server accepts, whatever its ids and references', async () => {
    const late = boundary('2nd', 'tns:prüfen', timer('Duration', 'PT1H'));
    const file = model('p', line(start(), job('prüfen'), end()), line(late, end('late')));
    const http = await orgWith(
      system,
      '\n<?xml version="1.0" encoding="UTF-16"?>' +
        file.replace('<definitions ', '<definitions xmlns:tns="urn:test" '),
    );
    await http.start('p');
    const page = await open(http, 'processes/p');
    await soon(() => page.locator('.djs-shape:not([data-element-id$=_label])').count()).toBe(5);
    await page.locator('.has-tokens').click();
    await textOf(page.locator('.filters')).toContain('Service task prüfen Tokens 1');
  });

  it("shows the tokens that the file's own diagram has no shape for", async () => {
    const inner = line(start('', 'in'), job('hidden'), end('out'));
    const steps = line(start(), `<subProcess id="closed">${inner}</subProcess>`, job('omitted'));
    const diagram = `<BPMNDiagram xmlns="http://www.omg.org/spec/BPMN/20100524/DI" id="diagram">
      <BPMNPlane bpmnElement="p"><BPMNShape id="shape" bpmnElement="closed" isExpanded="false">
      <Bounds xmlns="http://www.omg.org/spec/DD/20100524/DC" x="0" y="0" width="100" height="80"/>
      </BPMNShape></BPMNPlane></BPMNDiagram>`;
    const http = await orgWith(
      system,
      model('p', steps).replace('</process>', `</process>${diagram}`),
    );
    const { id } = await http.start('p');
    const page = await open(http, `instances/${id}`);
    await marked(page, 'has-tokens').toEqual(['closed']);
    await textOf(page.locator('.diagram-legend')).toBe('');

    const [work] = await http.all('/jobs');
    await http.post(`/jobs/${work.id}/complete`);
    await textOf(page.locator('.diagram-legend')).toBe('Tokens that are not drawn: omitted');
  });

  it('links a caller and the instance that it called, each on its own diagram', async () => {
    const child = /<process.*<\/process>/s.exec(straight('child', userTask('inner')))![0];
    const http = await orgWith(
      system,
      straight('parent', call('calls', 'child')).replace(
        '</definitions>',
        `${child.replace(/"(start|end)/g, '"child_$1')}</definitions>`,
      ),
    );
    const { id } = await http.start('parent');
    const page = await open(http, `instances/${id}`);
    await page.getByRole('link', { name: 'Open the called instance' }).click();
    await marked(page, 'has-tokens').toEqual(['inner']);
    await page
      .getByRole('link', { name: id.slice(-8) })
      .first()
      .click();
    await marked(page, 'has-tokens').toEqual(['calls']);
    await page.getByRole('link', { name: '1 instance' }).click();
    await textOf(rows(page)).toMatch(/^Active \w+ child v1 inner/);
  });
});
