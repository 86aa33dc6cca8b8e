import type { Process } from '@millrace/bpmn';
import type { Binding, Resource, Result, Warning } from '@millrace/contracts';
import { recipientGroupOf, SHARED_GROUP } from '@millrace/correlation';
import { candidatesOf, type CompiledDeployment, digesterFor } from '@millrace/deployment';
import type { Decision } from '@millrace/dmn';
import { type Definition, Versions } from './versions';

export interface Deployment {
  processes: Definition<Process>[];
  decisions: Definition<Decision>[];
  warnings: Warning[];
}

/** Everything that was deployed. */
export class Repository {
  /** Whether any process is a recipient group of its own. */
  hasRecipientGroups = false;
  private readonly processes: Versions<Process>;
  private readonly decisions: Versions<Decision>;
  /** Each process definition, with the ids of all definitions in the deployment that created it. */
  private readonly byId = new Map<string, { definition: Definition<Process>; ids: Set<string> }>();

  constructor(newId: () => string) {
    const deploymentOf = (id: string): Set<string> | undefined => this.byId.get(id)?.ids;
    this.processes = new Versions('process', newId, deploymentOf);
    this.decisions = new Versions('decision', newId, deploymentOf);
  }

  /** If the source `resources` are given, an unchanged model keeps its version. */
  add(
    compiled: Omit<CompiledDeployment, 'resources'>,
    resources?: readonly Resource[],
  ): { deployment: Deployment; newProcesses: Definition<Process>[] } {
    const digestOf = resources && digesterFor(resources);
    const processes: Definition<Process>[] = [];
    const decisions: Definition<Decision>[] = [];
    for (const candidate of candidatesOf(compiled)) {
      const digest = digestOf?.(candidate);
      if (candidate.kind === 'process') processes.push(this.processes.add(candidate, digest));
      else decisions.push(this.decisions.add(candidate, digest));
    }
    const ids = new Set([...processes, ...decisions].map(({ id }) => id));
    const newProcesses = processes.filter(({ id }) => !this.byId.has(id));
    for (const definition of newProcesses) this.byId.set(definition.id, { definition, ids });
    this.hasRecipientGroups ||= processes.some(
      ({ model }) => recipientGroupOf(model) !== SHARED_GROUP,
    );
    return { deployment: { processes, decisions, warnings: compiled.warnings }, newProcesses };
  }

  /** The id must be one that this repository created. */
  definition(id: string): Definition<Process> {
    const found = this.byId.get(id);
    if (!found) throw new Error(`The definition ${id} is missing.`);
    return found.definition;
  }

  process(binding: Binding): Result<Definition<Process>> {
    return this.processes.find(binding);
  }

  decision(binding: Binding): Result<Definition<Decision>> {
    return this.decisions.find(binding);
  }
}
