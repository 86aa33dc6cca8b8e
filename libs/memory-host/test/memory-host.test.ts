import { compileDeployment } from '@millrace/deployment';
import { describeInstance } from '@millrace/engine';
import { describe, expect, it } from 'vitest';
import { MemoryHost } from '../src';
import { batch, definitions, element, message, onMessage, onTimer, path, process } from './models';
import { deployed, START, value, waitsOf } from './support';

const HOUR = 3_600_000;
const file = (name: string, ...content: string[]) => ({ name, text: definitions(...content) });
const simple = (key: string, task = 'work') => process(key, element('serviceTask', task));
const decision = (name: string) => ({
  name,
  text: `<definitions xmlns="https://www.omg.org/spec/DMN/20230324/MODEL/" namespace="${name}">
    <decision id="rate"><literalExpression><text>1</text></literalExpression></decision>
  </definitions>`,
});

describe('a deployment', () => {
  it('tells BPMN from DMN by the content', () => {
    const compiled = value(compileDeployment([decision('a.bpmn'), file('b.dmn', simple('order'))]));
    expect(compiled.processes).toMatchObject([{ resource: 'b.dmn' }]);
    expect(compiled.decisions).toMatchObject([{ resource: 'a.bpmn', key: 'rate' }]);
  });

  it('is refused with the faults of all its files, and leaves nothing behind', () => {
    const host = new MemoryHost({ now: START });
    const refused = host.deploy([
      file('a', simple('order')),
      { name: 'b', text: '<html/>' },
      file('c', simple('order')),
      { name: 'd', text: '<unclosed>' },
      decision('e'),
      decision('f'),
      file('g', process('other', path('nowhere', 'else'))),
    ]);
    const faults = refused.ok ? [] : refused.problem.faults!;
    expect([...new Set(faults.map(({ resource }) => resource))]).toEqual(['b', 'c', 'd', 'f', 'g']);
    expect(host.start({ key: 'order' }).ok).toBe(false);
  });

  it('keeps the version and the start timers of an unchanged process', () => {
    const hourly = process('tick', element('startEvent', 's', '', onTimer('R/PT1H', 'timeCycle')));
    const host = new MemoryHost({ now: START });
    host.deploy([file('a', hourly), file('b', simple('order'))]);
    host.advanceTo(START + HOUR / 2);
    const second = value(host.deploy([file('a', hourly), file('b', simple('order', 'other'))]));
    expect(second.processes.map(({ version }) => version)).toEqual([1, 2]);
    expect(host.nextDueAt).toBe(START + HOUR);
    host.start({ key: 'order', version: 1 });
    expect(waitsOf(host, 'job')).toMatchObject([{ elementId: 'work' }]);
  });
});

describe('a message', () => {
  const receive = element('intermediateCatchEvent', 'receive', '', onMessage('paid'));
  const content = [message('paid'), process('order', receive)];

  it('is a duplicate while its id is remembered', () => {
    const host = deployed(content);
    const publish = () => value(host.publish({ name: 'paid', messageId: '7' }));
    host.start({ key: 'order' });
    expect([publish(), publish()]).toEqual(['correlated', 'duplicate']);
    host.advanceTo(START + 24 * HOUR);
    expect(publish()).toBe('dropped');
  });

  it('is used up by the first instance that takes it from the buffer', () => {
    const host = deployed(content);
    host.publish({ name: 'paid', ttl: 'PT1H' });
    host.start({ key: 'order' });
    host.start({ key: 'order' });
    const states = [...host.instances.values()].map(({ state }) => state.status);
    expect(states).toEqual(['completed', 'active']);
  });

  it('does not overtake an older message in the buffer', () => {
    const held: (() => void)[] = [];
    const deliveries = {
      add: (_: string, deliver: () => void) => held.push(deliver),
      take: () => undefined,
    };
    const host = deployed(content, { deliveries });
    host.publish({ name: 'paid', ttl: 'PT1H', variables: { payment: 'older' } });
    const id = value(host.start({ key: 'order' }));
    // The new subscription has not been offered the buffer yet.
    expect(held).toHaveLength(1);
    expect(value(host.publish({ name: 'paid', variables: { payment: 'newer' } }))).toBe('dropped');
    const { definition, state } = host.instances.get(id)!;
    expect(describeInstance(definition.model, state).variables).toEqual({ payment: 'older' });
  });
});

describe('for a long simulation', () => {
  it('forgets what has ended, and tells a listener of every event', () => {
    const content = [process('order', element('serviceTask', 'ship', '', batch(2)))];
    const play = (host: MemoryHost) => {
      const id = value(host.start({ key: 'order' }));
      host.work({ type: 'completeJob', id: waitsOf(host, 'job')[0]!.id });
      return id;
    };
    const heard = new Map<string, unknown[]>();
    const forgetful = deployed(content, {
      keepsEnded: false,
      listener: (id, { events }) => heard.set(id, [...(heard.get(id) ?? []), ...events]),
    });
    const keeping = deployed(content);
    const id = play(forgetful);
    expect(heard.get(id)).toEqual(keeping.history(play(keeping)));
    expect([forgetful.instances.size, forgetful.clusters.size, forgetful.history(id)]).toEqual([
      0,
      0,
      [],
    ]);
  });

  it('fires the one timer that is left among thousands that were cancelled', () => {
    const host = deployed([
      process('nap', element('intermediateCatchEvent', 'sleep', '', onTimer('PT1H'))),
    ]);
    const kept = value(host.start({ key: 'nap' }));
    for (let count = 0; count < 3000; count++) {
      host.command(value(host.start({ key: 'nap' })), { type: 'cancel' });
    }
    host.advanceTo(START + 2 * HOUR);
    expect(host.instances.get(kept)?.state.endedAt).toBe(START + HOUR);
  });
});
