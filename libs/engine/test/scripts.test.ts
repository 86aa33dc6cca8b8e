import { describe, expect, it } from 'vitest';
import { visibleVariables } from '../src';
import { inScript, js, parameters } from './support/code';
import { Instance, started } from './support/instance';
import { boundary, flow, flows, forEach, job, line, model, on, user, wait } from './support/model';

const variablesOf = (instance) => visibleVariables(instance.state);
const result = 'camunda:resultVariable="r"';

/** An instance whose first script the host has not run yet. */
const atScript = (body, variables?) =>
  new Instance(model(body)).sendOnly({ type: 'start', definitionId: 'd1', variables });

describe('a JavaScript task', () => {
  it('keeps its value, sets and removes variables, and records what it printed', () => {
    const source =
      'execution.setVariable("b", a + 1); execution.removeVariable("a"); print("hi"); b * 2';
    const instance = started(line(js('s', source, result), user('u')), { a: 1 });
    expect(variablesOf(instance)).toEqual({ b: 2, r: 4 });
    expect(instance.log.find((each) => each.type === 'EvaluationAnswered').printed).toBe('hi');
  });

  it('may end on a value that cannot be stored, if nothing keeps it', () => {
    expect(started(line(js('s', 'var a = {}; a.a = a'))).state.status).toBe('completed');
  });

  it('reads a variable whose name it computes', () => {
    const instance = started(line(js('s', 'execution.getVariable("a" + n)', result)), {
      n: 1,
      a1: 7,
    });
    expect(variablesOf(instance).r).toBe(7);
  });

  it('changes nothing when it fails, and runs again when its incident is resolved', () => {
    const instance = started(line(js('s', 'execution.setVariable("a", 1); b + 1', result)));
    expect(instance.view.incidents[0].message).toContain("'b' is not defined");
    expect(variablesOf(instance)).toEqual({});
    expect(variablesOf(instance.set({ b: 2 }).resolve('s'))).toEqual({ a: 1, b: 2, r: 3 });
  });

  it('loses no update in a parallel multi-instance activity', () => {
    const loop = forEach('inputCollection="=items" inputElement="item"');
    const source = 'execution.setVariable("sum", sum + item); seen.add(loopCounter)';
    const instance = started(line(js('s', source, '', loop)), {
      items: [1, 2, 3, 4],
      sum: 0,
      seen: [],
    });
    expect(variablesOf(instance)).toMatchObject({ sum: 10, seen: [1, 2, 3, 4] });
  });

  it('throws a BPMN error to a boundary event', () => {
    const body = `${line(js('s', 'throw new BpmnError("A")'))}${boundary('b', 's', on('error', 'A'))}${user('u')}${flows('b u')}`;
    expect(started(body).waitingAt).toEqual(['u']);
  });

  it('is not run once its instance is cancelled', () => {
    const instance = atScript(line(js('s', '1', result)))
      .sendOnly({ type: 'cancel' })
      .slice();
    expect([instance.state.status, variablesOf(instance)]).toEqual(['cancelled', {}]);
  });

  it('waits while its instance is suspended', () => {
    const instance = atScript(line(js('s', 'a', result)), { a: 1 }).send({ type: 'suspend' });
    expect(variablesOf(instance.set({ a: 2 })).r).toBeUndefined();
    expect(variablesOf(instance.send({ type: 'resume' })).r).toBe(2);
  });

  it('keeps its instance from being migrated until it has run', () => {
    const instance = atScript(line(js('s', '"old"', result)));
    expect(instance.migrate(line(js('s', '"new"', result))).code).toBe('INSTANCE_BUSY');
  });
});

describe('JavaScript', () => {
  it('decides the flows of a gateway', () => {
    const asked = (to, source) =>
      flow('x', to, source).replace('<conditionExpression', '$& language="javascript"');
    const body = `<startEvent id="s"/><exclusiveGateway id="x"/>${user('few')}${user('many')}${flows('s x')}
      ${asked('few', 'S(list).elements().length < 2')}${asked('many', 'list.length > 1')}`;
    expect(started(body, { list: '[1, 2]' }).waitingAt).toEqual(['many']);
    expect(started(body, { list: '[]' }).waitingAt).toEqual(['few']);
  });

  it('sees earlier inputs and the result of the job in its parameters', () => {
    const mapped = parameters(
      { a: '${n + 1}', b: inScript('a * 2'), c: inScript('a * 2 + b') },
      { out: inScript('answer + c') },
    );
    const instance = started(line(job('j', mapped)), { n: 1 }).complete('j', { answer: 100 });
    expect(variablesOf(instance)).toEqual({ n: 1, answer: 100, out: 108 });
  });

  it('closes the job while an output is computed', () => {
    const instance = started(line(job('j', parameters({}, { out: inScript('1') }))));
    instance.sendOnly({ type: 'completeJob', id: instance.waitAt('j').id });
    expect([...instance.waits.values()]).toEqual([]);
  });

  it('computes an input again when an incident is resolved with a corrected variable', () => {
    const task = `<userTask id="u" camunda:assignee="\${who}">${parameters({ who: inScript('people[0]') })}</userTask>`;
    const instance = started(line(task), { people: [{}] });
    expect(instance.incidents).toEqual(['u: UNSUITABLE_VALUE']);
    expect(
      instance
        .set({ people: ['kim'] })
        .resolve('u')
        .waitAt('u').assignee,
    ).toBe('kim');
  });

  it('is watched by a conditional event', () => {
    const condition =
      '<conditionalEventDefinition><condition language="javascript">n > 1</condition></conditionalEventDefinition>';
    const instance = started(line(wait('w', condition), user('u')));
    expect([instance.set({ n: 1 }).waitingAt, instance.incidents]).toEqual([['w'], []]);
    expect(instance.set({ n: 2 }).waitingAt).toEqual(['u']);
  });

  it('is refused in the condition of a start event', () => {
    const start =
      '<startEvent id="s"><conditionalEventDefinition><condition language="js">true</condition></conditionalEventDefinition></startEvent>';
    expect(() => model(start)).toThrow('before an instance starts');
  });
});

describe('a script that cannot run here', () => {
  it.each([
    [
      'scriptFormat="Groovy"',
      '<script>a + 1</script>',
      'script:groovy',
      { scriptFormat: 'Groovy', script: 'a + 1' },
    ],
    [
      'scriptFormat="groovy" camunda:resource="a.groovy"',
      '',
      'script:groovy',
      { scriptFormat: 'groovy', resource: 'a.groovy' },
    ],
    [
      'scriptFormat="js"',
      '<script>com.acme.Tax.of(1)</script>',
      'script:js',
      { scriptFormat: 'js', script: 'com.acme.Tax.of(1)' },
    ],
    [
      '',
      '<script>def a = 1; a</script>',
      'script:groovy',
      { scriptFormat: 'groovy', script: 'def a = 1; a' },
    ],
  ])('is a job: %s', (attributes, inner, topic, headers) => {
    const instance = started(
      line(`<scriptTask id="s" ${attributes} ${result}>${inner}</scriptTask>`),
    );
    expect(instance.waitAt('s')).toMatchObject({ topic, headers });
    expect(variablesOf(instance.complete('s', { result: 2 })).r).toBe(2);
  });

  it('is a job inside a parameter, which gets the values that no variable holds', () => {
    const instance = started(
      line(job('j', parameters({}, { out: inScript('answer * 2', 'groovy') }))),
    );
    expect(instance.complete('j', { answer: 4 }).waitAt('j').headers.variables).toEqual({
      answer: 4,
    });
    expect(variablesOf(instance.complete('j', { result: 8 }))).toEqual({ answer: 4, out: 8 });
  });
});
