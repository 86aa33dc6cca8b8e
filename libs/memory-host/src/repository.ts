import type { Process } from '@millrace/bpmn';
import type { Binding, Fault, Resource, Result } from '@millrace/contracts';
import { candidatesOf, type CompiledDeployment, digesterFor } from '@millrace/deployment';
import type { Decision } from '@millrace/dmn';
import { type Definition, Versions } from './versions';

export interface Deployment {
  processes: Definition<Process>[];
  decisions: Definition<Decision>[];
  warnings: Fault[];
}

/** Everything that was deployed. */
export class Repository {
  private readonly processes: Versions<Process>;
  private readonly decisions: Versions<Decision>;
  /** Each process definition, with the ids of all that came with it. */
  private readonly byId = new Map<string, { definition: Definition<Process>; ids: Set<string> }>();

  constructor(newId: () => string) {
    this.processes = new Versions('process', newId);
    this.decisions = new Versions('decision', newId);
  }

  /** With the `resources` that it was compiled from, what is unchanged keeps its version. */
  add(compiled: CompiledDeployment, resources?: readonly Resource[]): Deployment {
    const digestOf = resources && digesterFor(resources);
    const processes: Definition<Process>[] = [];
    const decisions: Definition<Decision>[] = [];
    for (const candidate of candidatesOf(compiled)) {
      const digest = digestOf?.(candidate);
      if (candidate.kind === 'process') processes.push(this.processes.add(candidate, digest));
      else decisions.push(this.decisions.add(candidate, digest));
    }
    const ids = new Set([...processes, ...decisions].map(({ id }) => id));
    for (const definition of processes) {
      if (!this.byId.has(definition.id)) this.byId.set(definition.id, { definition, ids });
    }
    return { processes, decisions, warnings: compiled.warnings };
  }

  /** For an id that this repository gave out. */
  definition(id: string): Definition<Process> {
    const found = this.byId.get(id);
    if (!found) throw new Error(`The definition ${id} is missing.`);
    return found.definition;
  }

  process(binding: Binding): Result<Definition<Process>> {
    return this.processes.find(binding, this.among(binding));
  }

  decision(binding: Binding): Result<Definition<Decision>> {
    return this.decisions.find(binding, this.among(binding));
  }

  private among({ deployedWith }: Binding): Set<string> | undefined {
    return deployedWith === undefined ? undefined : (this.byId.get(deployedWith)?.ids ?? new Set());
  }
}
