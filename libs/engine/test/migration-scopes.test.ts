import { describe, expect, it } from 'vitest';
import { decide, decideMigration, initialState, visibleVariables } from '../src';
import { NOW, started } from './support/instance';
import {
  boundary,
  emit,
  extensions,
  flows,
  forEach,
  job,
  line,
  mapping,
  model,
  timer,
  user,
  when,
} from './support/model';

const sub = (id, ...content) => `<subProcess id="${id}">${content.join('')}</subProcess>`;
const input = (source, target) => extensions(mapping('input', source, target));
const EACH = forEach('inputCollection="=[1, 2]"');

function migrated(instance, ...target) {
  expect(instance.migrate(...target)).toBeUndefined();
  return instance;
}

/** Each waiting token, as the elements from the process down to it. */
function paths({ state }) {
  const pathOf = (token) => (token.parent ? [...pathOf(token.parent), token.elementId] : []);
  const leaves = [...state.tokens.values()].filter((token) => !token.children?.size);
  return leaves.map((token) => pathOf(token).join('/')).sort();
}

describe('moving into a sub-process', () => {
  it('keeps the job, and gives the new scope its inputs and events', () => {
    const instance = started(line(job('a'), user('next')), { n: 1 });
    const { id } = instance.waitAt('a');
    const inside = sub('s', input('=n + 1', 'm'), job('a'), job('b'), flows('a b'));
    migrated(instance, line(inside, user('next')) + boundary('late', 's', timer('PT1H')));

    expect([paths(instance), instance.waitAt('a').id, instance.warnings]).toEqual([
      ['s/a'],
      id,
      [],
    ]);
    expect(visibleVariables(instance.state, id)).toEqual({ n: 1, m: 2 });
    expect(instance.waitAt('late').dueAt).toBe(NOW + 3_600_000);
    instance.complete('a').complete('b');
    expect([instance.waitingAt, instance.waits.size]).toEqual([['next'], 1]);
  });

  it.each([
    ['="PT2H"', [expect.stringContaining('sees another value of "delay"')]],
    ['=delay', []],
  ])('warns if the input %s changes what a wait was computed from', (source, warnings) => {
    const wait = `<intermediateCatchEvent id="a">${timer('=delay')}</intermediateCatchEvent>`;
    const instance = started(line(wait, user('next')), { delay: 'PT1H' });
    migrated(instance, line(sub('s', input(source, 'delay'), wait), user('next')));
    expect(instance.warnings).toEqual(warnings);
  });

  it('warns if a condition leaves behind a variable that it reads', () => {
    const condition = '<condition>=n > limit</condition>';
    const wait = `<intermediateCatchEvent id="a"><conditionalEventDefinition>${condition}</conditionalEventDefinition></intermediateCatchEvent>`;
    const instance = started(sub('s', input('=3', 'limit'), wait, user('b')), { n: 1 });
    migrated(instance, wait + sub('s', input('=3', 'limit'), user('b')));
    expect(instance.warnings).toEqual([expect.stringContaining('"a" reads "limit"')]);
  });

  it('puts parallel tokens, also one that waits at a join, into one scope', () => {
    const branches = `${user('a')}${user('b')}<parallelGateway id="j"/>${flows('a j', 'b j')}`;
    const instance = started(branches).complete('a');
    migrated(instance, line(sub('outer', sub('s', branches)), user('next')));
    expect([paths(instance), instance.tokensAt('s').length]).toEqual([
      ['outer/s/b', 'outer/s/j'],
      1,
    ]);
    expect(instance.complete('b').waitingAt).toEqual(['next']);
  });

  it('joins the sub-process if that is running', () => {
    const instance = migrated(started(job('a') + sub('s', job('b'))), sub('s', job('a'), job('b')));
    expect([paths(instance), instance.tokensAt('s').length]).toEqual([['s/a', 's/b'], 1]);
  });

  it('takes a whole multi-instance activity along, and acts in each inner instance', () => {
    const instance = started(sub('each', EACH, job('a')));
    migrated(instance, sub('s', sub('each', EACH, sub('inner', job('a')))));
    expect(paths(instance)).toEqual(['s/each/each/inner/a', 's/each/each/inner/a']);
    expect(instance.complete('a').complete('a').state.status).toBe('completed');
  });

  it("still watches a token's conditions, also for the new scope's variables", () => {
    const watched = job('a') + boundary('c', 'a', when('stop'));
    const instance = migrated(started(watched), sub('s', watched));
    instance.send({ type: 'setVariables', elementId: 's', variables: { stop: true } });
    expect(instance.passed('c')).toBe(1);
  });

  it('warns that a timer which moves to the new scope counts from now', () => {
    const instance = started(job('a') + boundary('t', 'a', timer('PT1H')));
    migrated(instance, sub('s', job('a')) + boundary('t', 's', timer('PT1H')));
    expect(instance.warnings).toEqual([expect.stringContaining('"t" has moved')]);
  });
});

describe('moving out of a sub-process', () => {
  it('ends a scope that is gone, with its events, and keeps its variables', () => {
    const inside = sub('s', input('=5', 'local'), job('a'));
    const instance = started(line(inside) + boundary('t', 's', timer('PT1H')));
    migrated(instance, line(job('a'), user('next')));
    expect([paths(instance), instance.waits.size, instance.warnings]).toEqual([['a'], 1, []]);
    expect(instance.complete('a').view).toMatchObject({
      waitingAt: ['next'],
      variables: { local: 5 },
    });
  });

  it('warns of a local variable that has no place outside', () => {
    const instance = migrated(started(sub('s', input('=5', 'n'), job('a')), { n: 1 }), job('a'));
    expect(instance.warnings).toEqual([expect.stringContaining('"n" is dropped')]);
    expect(instance.view.variables).toEqual({ n: 1 });
  });

  it('keeps the scope only while another token stays in it', () => {
    const instance = started(sub('s', job('a'), job('b')));
    expect(paths(migrated(instance, job('a') + sub('s', job('b'))))).toEqual(['a', 's/b']);
    expect(paths(migrated(instance, job('a') + job('b') + sub('s', job('c'))))).toEqual(['a', 'b']);
  });

  it('can change the order of nested scopes', () => {
    const instance = started(sub('x', sub('y', job('a'))));
    expect(paths(migrated(instance, sub('y', sub('x', job('a')))))).toEqual(['y/x/a']);
    expect(instance.complete('a').state.status).toBe('completed');
  });

  const COMPENSABLE = `<task id="done"/>${boundary('c', 'done', '<compensateEventDefinition/>')}
    <userTask id="undo" isForCompensation="true"/><association sourceRef="c" targetRef="undo"/>
    ${user('u')}${emit('throw', '<compensateEventDefinition/>')}${flows('done u throw')}`;

  it('can still compensate what had completed in it', () => {
    const instance = migrated(started(sub('s', COMPENSABLE)), COMPENSABLE);
    expect([instance.warnings, instance.complete('u').waitingAt]).toEqual([[], ['undo']]);
  });

  it('warns of completed work that a compensation would no longer find', () => {
    const instance = migrated(started(COMPENSABLE), sub('s', COMPENSABLE));
    expect(instance.warnings).toEqual([expect.stringContaining('"done" has completed')]);
  });
});

it.each([
  ['into a loop', job('a'), sub('s', EACH, job('a')), 'would move into "s"'],
  [
    'out of a loop',
    sub('s', EACH, job('a')),
    job('a') + sub('s', EACH, job('b')),
    'would leave "s"',
  ],
  [
    'into a scope whose input fails',
    job('a'),
    sub('s', input('="a" * 2', 'n'), job('a')),
    'cannot be evaluated',
  ],
  [
    'into a scope that runs twice',
    `${job('a')}<task id="x"/><task id="y"/>${sub('s', job('b'))}${flows('x s', 'y s')}`,
    sub('s', job('a'), job('b')),
    'more than once',
  ],
])('refuses to move a token %s', (_, before, after, reason) => {
  expect(started(before).migrate(after).message).toContain(reason);
});

it('refuses to move more tokens than one command can', () => {
  const each = forEach('inputCollection="=for i in 0..10000 return i"');
  const [from, to] = [job('a'), sub('s', job('a'))].map((inner) => model(sub('each', each, inner)));
  const state = initialState('i');
  const context = { now: NOW, newId: () => '' };
  decide(from, state, { type: 'start', definitionId: 'd1' }, context);
  while (state.postponed) {
    decide(from, state, { type: 'continue', after: state.postponed.after }, context);
  }

  const { problem } = decideMigration(
    from,
    to,
    state,
    { definitionId: 'd2', mapping: {} },
    context,
  );
  expect(problem.message).toContain('More than 10000 tokens');
});
