import type { Process, Reference } from '@millrace/bpmn';
import type { Candidate } from './candidates';

/** A version of a process or decision in a deployment. */
export interface Member {
  id: string;
  kind: Candidate['kind'];
  key: string;
}

export interface Rebinding {
  /** The unchanged processes that need a new version. */
  callers: Set<Candidate>;
  /** What they were bound to and the new deployment lacks. They stay bound to it. */
  inherited: Member[];
}

/** Stands for every key, where an expression chooses what is called. */
const ANY_KEY = '';

function nameOf({ kind, key }: Pick<Member, 'kind' | 'key'>): string {
  return `${kind} ${key}`;
}

/** What the process calls in the version that was deployed with it. */
function boundNamesOf(process: Process): Set<string> {
  const names = new Set<string>();
  const add = (kind: Member['kind'], { key, version }: Reference): void => {
    if (version !== 'deployment') return;
    names.add(nameOf({ kind, key: typeof key.constant === 'string' ? key.constant : ANY_KEY }));
  };
  for (const element of process.elements.values()) {
    if (element.kind === 'callActivity') add('process', element.process);
    if (element.kind === 'businessRuleTask') add('decision', element.decision);
  }
  return names;
}

export function bindsToDeployment(candidate: Candidate): boolean {
  return candidate.kind === 'process' && boundNamesOf(candidate.model).size > 0;
}

/**
 * An unchanged process gets a new version if it binds by deployment to something that is now
 * deployed with it in another version. Its running instances keep what they were bound to.
 *
 * `unchanged` has the ids of the candidates whose files have not changed. `membersOf` gives the
 * members of the deployment that created such a version.
 */
export function planRebinding(
  candidates: readonly Candidate[],
  unchanged: ReadonlyMap<Candidate, string>,
  membersOf: (definitionId: string) => readonly Member[],
): Rebinding {
  const bindings = [...unchanged].flatMap(([caller, id]) => {
    const names = caller.kind === 'process' ? boundNamesOf(caller.model) : new Set<string>();
    return names.size > 0 ? { caller, names, members: membersOf(id) } : [];
  });
  type Binding = (typeof bindings)[number];
  const byName = new Map<string, Binding[]>();
  for (const binding of bindings) {
    for (const name of binding.names) {
      const others = byName.get(name);
      if (others) others.push(binding);
      else byName.set(name, [binding]);
    }
  }
  const namesFor = ({ kind, key }: Pick<Member, 'kind' | 'key'>): string[] =>
    [key, ANY_KEY].map((each) => nameOf({ kind, key: each }));
  const boundTo = (callee: Candidate): Binding[] =>
    namesFor(callee).flatMap((name) => byName.get(name) ?? []);

  const idSets = new Map<readonly Member[], Set<string>>();
  for (const { members } of bindings) {
    if (!idSets.has(members)) idSets.set(members, new Set(members.map(({ id }) => id)));
  }
  const rebound = new Set<Binding>();
  for (const callee of candidates) {
    const id = unchanged.get(callee);
    for (const binding of boundTo(callee)) {
      if (id === undefined || !idSets.get(binding.members)?.has(id)) rebound.add(binding);
    }
  }
  // The loop also visits what it adds, and so reaches the callers of callers.
  for (const { caller } of rebound) for (const binding of boundTo(caller)) rebound.add(binding);

  const deployed = new Set(candidates.map(nameOf));
  const inherited = [...rebound].flatMap(({ names, members }) =>
    members.filter(
      (each) => !deployed.has(nameOf(each)) && namesFor(each).some((name) => names.has(name)),
    ),
  );
  return {
    callers: new Set([...rebound].map(({ caller }) => caller)),
    inherited: [...new Set(inherited)],
  };
}
