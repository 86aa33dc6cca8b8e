import { describe, expect, it } from 'vitest';
import * as m from '../support/models';
import { millrace } from '../support/processes';
import { useSystem } from '../support/system';

const literal = (text: string) => ({ $feel: text });
const ODD_TEXTS = ['', '\0', '\ud800', '\';--"\\', '€'.repeat(255), 'x'.repeat(9000)];
const ODD_VALUES = [
  ...[null, true, 0, -1, 0.5, 2 ** 31, 1e300, literal('10 ** 400'), {}, [], [null], [[1]]],
  ...ODD_TEXTS,
  ...ODD_TEXTS.map((text) => [text]),
  ...[
    'P99999999Y',
    '-PT1S',
    'PT0.0001S',
    'R/PT0S',
    'R99999999999/P1D',
    '9999-12-31T23:59:59-12:00',
  ],
  ...['@"P999999Y"', '@"999999-01-01T00:00:00Z"', '@"-9999-01-01T00:00:00Z"'].map(literal),
];

const zeebe = (element: string) => `<extensionElements><zeebe:${element}/></extensionElements>`;
const task = (element: string) => `<userTask id="a">${zeebe(element)}</userTask>`;
const declaring = (declaration: string, element: string) =>
  m.straight('p', element).replace('<process', `${declaration}<process`);
const receiving = (name: string, key: string) =>
  declaring(
    `<message id="m" name="${name}">${zeebe(`subscription correlationKey="${key}"`)}</message>`,
    '<receiveTask id="a" messageRef="m"/>',
  );
const signalling = (event: typeof m.catching) =>
  declaring('<signal id="s" name="=x"/>', event('a', '<signalEventDefinition signalRef="s"/>'));

describe('an odd value that an expression brings to a column', () => {
  const system = useSystem();

  it.each([
    ['a topic', m.straight('p', m.job('a', zeebe('taskDefinition type="=x"')))],
    ['retries', m.straight('p', m.job('a', zeebe('taskDefinition type="t" retries="=x"')))],
    ['an assignee', m.straight('p', task('assignmentDefinition assignee="=x"'))],
    [
      'candidates',
      m.straight('p', task('assignmentDefinition candidateGroups="=x" candidateUsers="=x"')),
    ],
    ["a message's name", receiving('=x', '=1')],
    ['a correlation key', receiving('m', '=x')],
    ['a caught signal', signalling(m.catching)],
    ['a thrown signal', signalling(m.throwing)],
    ['a date', m.straight('p', m.catching('a', m.timer('Date', '=x')))],
    ['a duration', m.straight('p', m.catching('a', m.timer('Duration', '=x')))],
    [
      'a cycle',
      m.model(
        'p',
        m.line(m.start(), m.userTask('a'), m.end()),
        m.line(m.boundary('tick', 'a', m.timer('Cycle', '=x'), false), m.end('ticked')),
      ),
    ],
    [
      'a called process',
      m.straight(
        'p',
        `<callActivity id="a">${zeebe('calledElement processId="=x"')}</callActivity>`,
      ),
    ],
    ['a called decision', m.straight('p', m.decide('a', '=x'))],
    [
      'a group',
      m.straight('p', m.job('a', m.batched(9, 'name="thresholdRule" threshold="9" duedate="x"'))),
    ],
  ])('as %s is stored or is an incident, and holds nothing up', async (_, model) => {
    const http = await system.http.sandboxWith(model);
    const items = ODD_VALUES.map((x) => ({ process_key: 'p', variables: { x, group: x } }));

    const results = (await http.post('/instances/bulk', { items })).items;
    await http.advance('PT1S');

    expect(results.map(({ status }: { status: number }) => status)).toEqual(items.map(() => 201));
    for (const list of ['instances', 'jobs', 'tasks', 'batches']) await http.all(`/${list}`);
    expect(await http.all('/incidents')).not.toEqual([]);
  });

  it('leaves a store that agrees with its log, and no error in the log', async () => {
    const audit = await millrace(['replay', '--verify', '--database', system.databaseUrl]);
    expect(audit).toMatchObject({ code: 0 });
    expect(system.servers[0]!.log).not.toContain('"level":"error"');
  });
});
