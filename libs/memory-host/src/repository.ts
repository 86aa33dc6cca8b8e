import type { Process } from '@millrace/bpmn';
import type { Binding, Resource, Result, Warning } from '@millrace/contracts';
import { recipientGroupOf, SHARED_GROUP } from '@millrace/correlation';
import {
  type Candidate,
  candidatesOf,
  type CompiledDeployment,
  digesterFor,
  type Member,
  planRebinding,
} from '@millrace/deployment';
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
  /** Each process definition, with the members of the deployment that created it. */
  private readonly byId = new Map<
    string,
    { definition: Definition<Process>; members: Member[]; ids: Set<string> }
  >();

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
    const candidates = candidatesOf(compiled);
    const digests = new Map(candidates.map((candidate) => [candidate, digestOf?.(candidate)]));
    const { callers, inherited } = planRebinding(
      candidates,
      this.findUnchanged(digests),
      (id) => this.byId.get(id)?.members ?? [],
    );
    const processes: Definition<Process>[] = [];
    const decisions: Definition<Decision>[] = [];
    for (const [candidate, digest] of digests) {
      if (candidate.kind === 'decision') decisions.push(this.decisions.add(candidate, digest));
      else processes.push(this.processes.add(candidate, digest, callers.has(candidate)));
    }
    const members = [
      ...processes.map(({ id, key }): Member => ({ id, key, kind: 'process' })),
      ...decisions.map(({ id, key }): Member => ({ id, key, kind: 'decision' })),
      ...inherited,
    ];
    const ids = new Set(members.map(({ id }) => id));
    const newProcesses = processes.filter(({ id }) => !this.byId.has(id));
    for (const definition of newProcesses) {
      this.byId.set(definition.id, { definition, members, ids });
    }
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

  private findUnchanged(digests: Map<Candidate, string | undefined>): Map<Candidate, string> {
    const unchanged = new Map<Candidate, string>();
    for (const [candidate, digest] of digests) {
      const versions = candidate.kind === 'process' ? this.processes : this.decisions;
      const id = versions.unchangedId(candidate.key, digest);
      if (id !== undefined) unchanged.set(candidate, id);
    }
    return unchanged;
  }
}
