import { relatedKey, replyKey } from '@millrace/contracts';
import { describe, expect, it } from 'vitest';
import { startTriggers } from '../src';
import { Instance, NOW, started } from './support/instance';
import {
  emit,
  extensions,
  flows,
  forEach,
  job,
  line,
  model,
  on,
  timer,
  user,
  wait,
  when,
} from './support/model';

const target = { type: 'lead', id: '7' };

describe('a record', () => {
  const body = `<startEvent id="s" millrace:recordType="lead" millrace:on="updated">
      ${when('record.score > previous.score')}</startEvent>
    ${wait('won', when('record.won'))}${emit('tell', on('signal', 'AtA'))}${flows('s won tell')}`;
  const rise = { record: { score: 2 }, previous: { score: 1 } };
  const beginning = { startEventId: 's', target, change: 'updated' };

  it('is a trigger of the process', () => {
    expect(startTriggers(model(body), NOW)).toEqual([
      { elementId: 's', topic: 'record', name: 'lead' },
    ]);
  });

  it.each([
    ['another change', { change: 'created', variables: rise }],
    ['a false condition', { variables: { ...rise, previous: { score: 3 } } }],
    ['no previous state', { variables: { record: rise.record } }],
  ])('starts nothing on %s', (_, rest) => {
    const command = { type: 'start', definitionId: 'd1', ...beginning, ...rest };
    expect(new Instance(model(body)).try(command).kind).toBe('conflict');
  });

  it('keeps its instance up to date, and travels with an @ signal', () => {
    const instance = started(body, rise, beginning);
    expect(instance.waitAt('p')).toMatchObject({ topic: 'record', name: 'lead', key: '7' });
    instance.deliver('p', { record: { won: false }, previous: {} });
    expect(instance.waitingAt).toEqual(['won']);
    instance.deliver('p', { record: { won: true }, previous: {} });
    expect(instance.sent[0].notice).toMatchObject({ target, variables: { record: { won: true } } });
  });
});

describe('a timer start event that lists records', () => {
  const body = `<startEvent id="s" millrace:recordType="lead" millrace:recordsTopic="due">
    ${timer('R/P1D', 'timeCycle')}</startEvent>${user('u')}${flows('s u')}`;

  it('is a job and not an instance, and starts one for each record', () => {
    const stream = started(body, undefined, { startEventId: 's' });
    expect(stream.effects).toMatchObject([{ type: 'open', wait: { topic: 'due' } }]);
    stream.complete('s', { records: [{ id: 7 }, { id: 'b' }] });
    expect(stream.effects.map((each) => each.type)).toEqual(['close', 'send', 'send']);

    const [{ beginning, process }] = stream.sent;
    expect([beginning.target, process]).toEqual([target, { key: 'p', deployedWith: 'd1' }]);
    expect(started(body, undefined, beginning).waitingAt).toEqual(['u']);
  });

  it('refuses an answer that it cannot use, and has an incident after failures', () => {
    const stream = started(body, undefined, { startEventId: 's' });
    for (const variables of [undefined, { records: 1 }, { records: [{ id: 1 }, {}] }]) {
      expect(stream.try({ type: 'completeJob', id: 'i.1', variables }).kind).toBe('malformed');
    }
    stream.send({ type: 'failJob', id: 'i.1', retries: 0 });
    expect(stream.resolve('s').waitAt('s').topic).toBe('due');
  });
});

describe('a wait for e-mail', () => {
  const mail = (attributes) =>
    wait('w', `${extensions(`<millrace:email ${attributes}/>`)}<messageEventDefinition/>`);

  it('takes only a mail for which its condition holds', () => {
    const instance = started(line(mail(`condition='contains(email.subject, code)'`)), {
      code: 'X1',
    });
    expect(instance.waitAt('w')).toMatchObject({ topic: 'email', name: '', key: '' });
    expect(instance.deliver('w', { email: { subject: 'Away' } }).events).toEqual([]);
    instance.deliver('w', { email: { subject: 'Re: X1' } });
    expect(instance.view.variables.email).toEqual({ subject: 'Re: X1' });
  });

  it('waits for the reply to its own send task, whatever was sent since', () => {
    const instance = started(line(job('ask'), job('other'), mail('replyTo="ask"')));
    instance
      .complete('ask', { emailMessageId: '<1@x>' })
      .complete('other', { emailMessageId: '<2@x>' });
    expect(instance.waitAt('w').key).toBe(replyKey('<1@x>'));
  });

  it('in each inner instance waits for the reply to that one', () => {
    const sub = `<subProcess id="each">${forEach('inputCollection="=[1, 2]"')}
      ${job('ask')}${user('u')}${mail('replyTo="ask"')}${flows('ask u w')}</subProcess>`;
    const instance = started(line(sub));
    instance.complete('ask', { emailMessageId: 'a' }).complete('ask', { emailMessageId: 'b' });
    expect(instance.complete('u').waitAt('w').key).toBe(replyKey('a'));
  });

  it('about the target needs one', () => {
    const body = line(mail('relatedTo="target"'));
    expect(started(body, {}, { target }).waitAt('w').key).toBe(relatedKey(target));
    expect(started(body).incidents).toEqual(['w: NO_TARGET']);
  });
});
