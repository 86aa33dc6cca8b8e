// A multi-instance service task over 10,000 items against one over 1,000. Linear cost gives 10.
//
// Both sizes do the same number of jobs, and the CPU time includes garbage collection. The small
// size is measured twice. Ten at once keep as much alive as one large instance does, so that ratio
// shows the cost of size. One at a time in an otherwise empty heap, they die young and cost the
// collector next to nothing, so that ratio also shows the cost of having 10,000 jobs open at all.
import { ok, strictEqual } from 'node:assert';
import { MemoryHost } from '@millrace/memory-host';
import { measureApart } from './support/apart';
import { median } from './support/figures';
import { cpuMs } from './support/usage';

const SMALL = 1000;
const LARGE = 10_000;
const JOBS_PER_ROUND = 50_000;
const ROUNDS = 3;
const PASSES = 3;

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

/** The CPU time of one instance, with so many open at once. */
export function measure(isSequential: boolean, size: number, atOnce: number): number {
  let jobIds: string[] = [];
  const runtime = new MemoryHost({
    now: 0,
    keepsEnded: false,
    listener(_streamId, { effects }) {
      for (const effect of effects) {
        if (effect.type === 'open' && effect.wait.kind === 'job') jobIds.push(effect.wait.id);
      }
    },
  });
  ok(runtime.deploy([{ name: 'each.bpmn', text: model(isSequential) }]).ok);

  const variables = { items: Array.from({ length: size }, (_, index) => index) };
  const instances = JOBS_PER_ROUND / size;
  const round = (): number => {
    const before = cpuMs();
    for (let done = 0; done < instances; done += atOnce) {
      jobIds = [];
      for (let count = 0; count < atOnce; count++) runtime.start({ key: 'each' }, { variables });
      // The list grows while it is worked off.
      for (const id of jobIds) runtime.work({ type: 'completeJob', id });
      strictEqual(jobIds.length, size * atOnce);
      strictEqual(runtime.instances.size, 0);
    }
    return (cpuMs() - before) / instances;
  };
  round();
  return median(Array.from({ length: ROUNDS }, round));
}

/** V8 learns which objects live long, so in one process each case would change the next one's cost. */
function costOf(...settings: Parameters<typeof measure>): number {
  return measureApart(import.meta.url, settings);
}

export async function run(): Promise<void> {
  for (const isSequential of [false, true]) {
    const passes = Array.from({ length: PASSES }, () => ({
      large: costOf(isSequential, LARGE, 1),
      together: costOf(isSequential, SMALL, LARGE / SMALL),
      alone: costOf(isSequential, SMALL, 1),
    }));
    const large = median(passes.map((each) => each.large));
    const against = (small: number): string =>
      `${small.toFixed(1)} ms, so ${(large / small).toFixed(1)} times`;
    const together = median(passes.map((each) => each.together));
    const alone = median(passes.map((each) => each.alone));
    console.log(`${isSequential ? 'sequential' : 'parallel'}, CPU time for one instance`);
    console.log(`  of ${LARGE}: ${large.toFixed(1)} ms`);
    console.log(`  of ${SMALL}, ten open at once: ${against(together)}`);
    console.log(`  of ${SMALL}, one at a time: ${against(alone)}`);
  }
}
