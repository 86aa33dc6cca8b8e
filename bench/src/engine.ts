// Ten service tasks in a row, in memory, beside bpmn-engine. Both parse the model once.
import { strictEqual } from 'node:assert';
import { type Rate, rateOf } from './support/rate';
import { workedRuntime } from './support/worked-runtime';

interface PeerEngine {
  getDefinitions(): Promise<{ context: { definitionContext: unknown } }[]>;
  execute(done: (error: Error | null) => void): Promise<unknown>;
}

const PEER = 'bpmn-engine';
const TASKS = 10;
const SECONDS = 3;

function model(): string {
  const tasks = Array.from({ length: TASKS }, (_, index) => `task${index}`);
  const ids = ['start', ...tasks, 'end'];
  const flows = ids
    .slice(1)
    .map(
      (id, index) => `<sequenceFlow id="to_${id}" sourceRef="${ids[index]}" targetRef="${id}"/>`,
    );
  const service = 'implementation="${environment.services.work}"';
  return `<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL" id="bench">
    <process id="chain" isExecutable="true">
      <startEvent id="start"/><endEvent id="end"/>
      ${tasks.map((id) => `<serviceTask id="${id}" ${service}/>`).join('')}${flows.join('')}
    </process>
  </definitions>`;
}

async function theirs(source: string): Promise<() => Promise<number>> {
  const { Engine } = (await import(PEER)) as { Engine: new (options: object) => PeerEngine };
  const [definition] = await new Engine({ source }).getDefinitions();
  const sourceContext = definition?.context.definitionContext;
  return () =>
    new Promise((resolve, reject) => {
      let calls = 0;
      const work = (_scope: unknown, done: () => void): void => {
        calls++;
        done();
      };
      new Engine({ sourceContext, services: { work } })
        .execute((error) => (error ? reject(error) : resolve(calls)))
        .catch(reject);
    });
}

/** `runInstance` tells how many tasks it did. */
async function report(name: string, runInstance: () => number | Promise<number>): Promise<Rate> {
  const work = async (): Promise<void> => strictEqual(await runInstance(), TASKS);
  // The first round is the warm-up.
  await rateOf(work, SECONDS);
  const rate = await rateOf(work, SECONDS);
  const [wall, cpu] = [rate.perSecond.toFixed(0), rate.perCpuSecond.toFixed(0)];
  console.log(`${name}: ${wall} instances a second, ${cpu} a second of CPU`);
  return rate;
}

export async function run(): Promise<void> {
  const ours = await report('millrace', workedRuntime(model(), 'chain'));
  const peer = await report(PEER, await theirs(model()));
  const wall = (ours.perSecond / peer.perSecond).toFixed(0);
  const cpu = (ours.perCpuSecond / peer.perCpuSecond).toFixed(0);
  console.log(`${wall} times its rate, ${cpu} times by CPU`);
}
