import type { InstanceNames } from './instance-names';
import { type Completion, type Driver, StepFailure, type WorkRef } from './driver';
import { describe } from './expect';
import type { Step, StepOf } from './format';

type Action = Exclude<Step, { kind: 'expect' | 'deploy' }>;

/** Performs a step through the driver. */
export async function performStep(
  driver: Driver,
  instanceNames: InstanceNames,
  step: Action,
): Promise<void> {
  switch (step.kind) {
    case 'start':
      return instanceNames.add(await driver.start(step), step.as);
    case 'complete':
      return complete(driver, instanceNames, step);
    case 'fail':
      return driver.fail(await findJob(driver, step.fail, await instanceNames.find(step.in)), step);
    case 'throwError': {
      const jobId = await findJob(driver, step.throwError, await instanceNames.find(step.in));
      return driver.throwError(jobId, step);
    }
    case 'signal':
      return driver.signal(step);
    case 'message':
      return driver.message(step);
    case 'record':
      return driver.record(step);
    case 'set':
      return driver.setVariables(await instanceNames.find(step.in), step.set);
    case 'resolve':
      return resolve(driver, step.resolve, await instanceNames.find(step.in));
    case 'release':
      return release(driver, step.release, await instanceNames.find(step.in));
    case 'advance':
      return driver.advance(step.advance);
    case 'cancel':
      return driver.control(await instanceNames.find(step.cancel), step.kind);
    case 'suspend':
      return driver.control(await instanceNames.find(step.suspend), step.kind);
    case 'resume':
      return driver.control(await instanceNames.find(step.resume), step.kind);
  }
}

async function complete(
  driver: Driver,
  instanceNames: InstanceNames,
  step: StepOf<'complete'>,
): Promise<void> {
  const { variables, records, deny, corrections } = step;
  const completion: Completion = { variables, records };
  if (deny !== undefined || corrections) {
    completion.result = { denied: deny !== undefined, deniedReason: deny, corrections };
  }
  for (const [name, result] of Object.entries(step.members ?? {})) {
    (completion.members ??= []).push({ instanceId: await instanceNames.find(name), ...result });
  }
  // The job that lists records belongs to no instance that a scenario could name.
  const instanceId =
    records && step.in === undefined ? undefined : await instanceNames.find(step.in);
  const open = await driver.work(step.complete, instanceId);
  // A user task that also has a job waits for a listener.
  const work = open.find(({ kind }) => kind === 'job') ?? (completion.result ? undefined : open[0]);
  if (!work) {
    throw await missing(
      driver,
      `open ${completion.result ? 'job' : 'user task or job'} at "${step.complete}"`,
      instanceId,
    );
  }
  return driver.complete(work, completion);
}

async function findJob(driver: Driver, elementId: string, instanceId: string): Promise<string> {
  const isJob = ({ kind }: WorkRef): boolean => kind === 'job';
  const job = (await driver.work(elementId, instanceId)).find(isJob);
  if (!job) throw await missing(driver, `open job at "${elementId}"`, instanceId);
  return job.id;
}

async function resolve(driver: Driver, elementId: string, instanceId: string): Promise<void> {
  const { incidents } = await driver.instance(instanceId);
  const incident = incidents.find((each) => each.elementId === elementId);
  if (!incident) throw await missing(driver, `incident at "${elementId}"`, instanceId);
  return driver.resolve(incident.id);
}

async function release(driver: Driver, elementId: string, instanceId: string): Promise<void> {
  const clusters = await driver.clusters(elementId);
  const cluster = clusters.find(({ instanceIds }) => instanceIds.includes(instanceId));
  if (!cluster) throw await missing(driver, `cluster of its own at "${elementId}"`, instanceId);
  return driver.release(cluster.id);
}

async function missing(driver: Driver, what: string, instanceId?: string): Promise<StepFailure> {
  if (instanceId === undefined) return new StepFailure([`There is no ${what}.`]);
  const view = await driver.instance(instanceId);
  return new StepFailure([`The instance has no ${what}.`, ...describe(view)]);
}
