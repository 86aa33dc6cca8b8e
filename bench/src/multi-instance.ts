// A multi-instance service task over 10,000 items against one over 1,000. Linear cost gives 10.
import { strictEqual } from 'node:assert';
import { cpuMs, workedRuntime } from './support/worked-runtime';

const SMALL = 1000;
const LARGE = 10_000;
const ROUNDS = 15;

const model = (isSequential: boolean): string => `
  <definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL"
      xmlns:zeebe="http://camunda.org/schema/zeebe/1.0" targetNamespace="urn:millrace:bench">
    <process id="each" isExecutable="true">
      <serviceTask id="work">
        <multiInstanceLoopCharacteristics isSequential="${isSequential}">
          <extensionElements>
            <zeebe:loopCharacteristics inputCollection="=items" inputElement="item"
              outputCollection="results" outputElement="=item * 2"/>
          </extensionElements>
        </multiInstanceLoopCharacteristics>
      </serviceTask>
    </process>
  </definitions>`;

function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN;
}

export async function run(): Promise<void> {
  for (const isSequential of [false, true]) {
    const runInstance = workedRuntime(model(isSequential), 'each');
    // Both sizes do the same number of jobs in a round, so each pays for its own garbage.
    const costOf = (size: number): number => {
      const items = Array.from({ length: size }, (_, index) => index);
      const instances = (2 * LARGE) / size;
      const before = cpuMs();
      for (let count = 0; count < instances; count++) strictEqual(runInstance({ items }), size);
      return (cpuMs() - before) / instances;
    };
    const round = (): { small: number; large: number } => ({
      small: costOf(SMALL),
      large: costOf(LARGE),
    });
    round();
    const rounds = Array.from({ length: ROUNDS }, round);
    const small = median(rounds.map((each) => each.small));
    const large = median(rounds.map((each) => each.large));
    console.log(
      `${isSequential ? 'sequential' : 'parallel'}: ${small.toFixed(1)} ms of CPU for ${SMALL} jobs, ` +
        `${large.toFixed(1)} ms for ${LARGE}: ${(large / small).toFixed(1)} times`,
    );
  }
}
