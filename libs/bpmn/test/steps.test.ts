import { expect, it } from 'vitest';
import { compileProcesses, compileProcessesInSteps } from '../src';

function withInputs(sources: string[]): string {
  const inputs = sources.map((source, n) => `<zeebe:input source="${source}" target="v${n}"/>`);
  return `<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL"
    xmlns:zeebe="http://camunda.org/schema/zeebe/1.0"><process id="p"><task id="t">
    <extensionElements><zeebe:ioMapping>${inputs.join('')}</zeebe:ioMapping></extensionElements>
    </task></process></definitions>`;
}

const sums = Array.from({ length: 1000 }, (_, n) => `=a + ${n}`);

it('compiles the expressions of one large element in steps of their own', () => {
  const steps = [...compileProcessesInSteps('f', withInputs(sums))];
  expect(steps.filter((bytes) => bytes > 0).length).toBeGreaterThan(sums.length);
});

it('gives each mapping of a large element its own expression', () => {
  const compiled = compileProcesses('f', withInputs(sums));
  const inputs = compiled.ok ? compiled.value.processes[0]!.elements.get('t')!.inputs : [];
  const scope = { instanceId: '', now: 0, get: () => 1 };
  expect(inputs.map(({ source }) => source.evaluate(scope))).toEqual(
    sums.map((_, n) => ({ ok: true, value: n + 1 })),
  );
});

it('reports a fault in a large element once', () => {
  expect(compileProcesses('f', withInputs([...sums, '=a +']))).toMatchObject({
    problem: { faults: [{ elementId: 't', message: expect.stringContaining('"=a +"') }] },
  });
});
