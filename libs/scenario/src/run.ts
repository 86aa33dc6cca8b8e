import { dirname, isAbsolute, join } from 'node:path';
import { compileProcesses } from '@millrace/bpmn';
import { linesOf, type Result } from '@millrace/contracts';
import { performStep } from './perform-step';
import { InstanceNames } from './instance-names';
import type { Coverage, Model } from './coverage';
import { type Deployed, type Driver, unwrap, type OpenDriver, StepFailure } from './driver';
import { check, type Difference } from './expect';
import { readText } from './files';
import type { Scenario, Step } from './format';
import { unknownIdsIn } from './unknown-ids';
import { parseScenario } from './parse';

export interface Failure {
  /** Numbered from 1. Undefined if the file or its first deployment is at fault. */
  step?: { number: number; kind: Step['kind']; line?: number };
  differences: Difference[];
  notes: string[];
}

export interface ScenarioResult {
  file: string;
  name: string;
  failure?: Failure;
}

/**
 * Runs one file. It throws only for a bug or a lost connection; other failures are in the result.
 */
export async function runScenario(
  file: string,
  open: OpenDriver,
  coverage?: Coverage,
): Promise<ScenarioResult> {
  const text = await readText(file);
  const scenario = text.ok ? parseScenario(file, text.value) : text;
  if (!scenario.ok) return { file, name: file, failure: failureWith(linesOf(scenario.problem)) };

  const run = new Run(scenario.value, await open(scenario.value.now));
  const failure = await run.execute();
  await coverage?.add(run.driver, run.models);
  return { file, name: scenario.value.name, failure };
}

class Run {
  /** By the id of each definition that was deployed. */
  readonly models = new Map<string, Model>();
  private readonly instanceNames: InstanceNames;

  constructor(
    private readonly scenario: Scenario,
    readonly driver: Driver,
  ) {
    this.instanceNames = new InstanceNames(driver);
  }

  /** Stops at the first failure: later steps would only report what follows from it. */
  async execute(): Promise<Failure | undefined> {
    const failure = await attempt(() => this.begin());
    if (failure) return failure;
    for (const [index, step] of this.scenario.steps.entries()) {
      const found = await attempt(() => this.take(step));
      if (found) return failureAt(step, index, found);
    }
    // Checked last, because a step may name an element that only a later deployment has.
    const models = [...this.models.values()];
    for (const [index, step] of this.scenario.steps.entries()) {
      const notes = step.kind === 'expect' ? unknownIdsIn(step.expect, models) : [];
      if (notes.length > 0) return failureAt(step, index, failureWith(notes));
    }
    return undefined;
  }

  private async begin(): Promise<Failure | undefined> {
    const { resources, rejected } = this.scenario;
    const deployed = await this.deploy(resources);
    const reasons = deployed.ok ? [] : linesOf(deployed.problem);
    if (rejected === undefined) {
      return deployed.ok ? undefined : failureWith(['The deployment was refused.', ...reasons]);
    }
    if (reasons.some((reason) => reason.includes(rejected))) return undefined;
    const expected = `a refusal that contains ${JSON.stringify(rejected)}`;
    const actual = deployed.ok ? 'the deployment was accepted' : 'a refusal for another reason';
    return { differences: [{ key: 'rejected', expected, actual }], notes: reasons };
  }

  private async take(step: Step): Promise<Failure | undefined> {
    if (step.kind === 'expect') {
      const findings = await check(this.driver, this.instanceNames, step);
      return findings.differences.length > 0 ? findings : undefined;
    }
    if (step.kind === 'deploy') unwrap(await this.deploy(step.deploy));
    else await performStep(this.driver, this.instanceNames, step);
    return undefined;
  }

  private async deploy(names: string[]): Promise<Result<unknown>> {
    const files = [];
    for (const name of names) {
      // A scenario that was written on Windows may have backslashes.
      const relative = name.replaceAll('\\', '/');
      const path = isAbsolute(name) ? name : join(dirname(this.scenario.file), relative);
      files.push({ name, path, text: unwrap(await readText(path)) });
    }
    const deployed = await this.driver.deploy(files, this.scenario.dialect);
    if (deployed.ok) for (const file of files) this.registerModels(file, deployed.value);
    return deployed;
  }

  private registerModels(
    file: { name: string; path: string; text: string },
    deployed: Deployed[],
  ): void {
    const compiled = compileProcesses(file.name, file.text, { dialect: this.scenario.dialect });
    for (const { key, elements } of compiled.ok ? compiled.value.processes : []) {
      const id = deployed.find((each) => each.key === key)?.id;
      if (id === undefined) continue;
      this.models.set(id, { path: file.path, processKey: key, elements: [...elements.values()] });
    }
  }
}

async function attempt(action: () => Promise<Failure | undefined>): Promise<Failure | undefined> {
  try {
    return await action();
  } catch (error) {
    if (error instanceof StepFailure) return failureWith(error.lines);
    throw error;
  }
}

function failureAt({ kind, line }: Step, index: number, failure: Failure): Failure {
  return { step: { number: index + 1, kind, line }, ...failure };
}

function failureWith(notes: string[]): Failure {
  return { differences: [], notes };
}
