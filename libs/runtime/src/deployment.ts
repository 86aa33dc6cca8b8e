import { compileProcesses, isBpmn, type Process } from '@millrace/bpmn';
import { type Fault, formatFault, ok, refuse, type Result } from '@millrace/contracts';
import { compileDecisions, type Decision, isDmn } from '@millrace/dmn';
import { parseXml } from '@millrace/xml';

export interface Resource {
  name: string;
  text: string;
}

export interface CompiledDeployment {
  processes: { resource: string; process: Process }[];
  /** Each names its resource. */
  decisions: Decision[];
  warnings: Fault[];
}

/** Compiles BPMN and DMN files that are deployed together. A refusal has the faults of them all. */
export function compileDeployment(resources: readonly Resource[]): Result<CompiledDeployment> {
  const faults = repeatedNames(resources);
  const keep = <T>(result: Result<T>, resource: string): T | undefined => {
    if (result.ok) return result.value;
    const { message, faults: found = [{ resource, message }] } = result.problem;
    for (const fault of found) faults.push(fault);
    return undefined;
  };

  const processes: CompiledDeployment['processes'] = [];
  const warnings: Fault[][] = [];
  const dmn: Resource[] = [];
  for (const { name, text } of resources) {
    const kind = keep(kindOf(name, text), name);
    if (kind === 'dmn') dmn.push({ name, text });
    const compiled = kind === 'bpmn' ? keep(compileProcesses(name, text), name) : undefined;
    for (const process of compiled?.processes ?? []) processes.push({ resource: name, process });
    warnings.push(compiled?.warnings ?? []);
  }
  const compiled = dmn[0] && keep(compileDecisions(dmn), dmn[0].name);
  const decisions = compiled?.decisions ?? [];
  warnings.push(compiled?.warnings ?? []);

  const processKeys = processes.map(({ resource, process }) => ({ resource, key: process.key }));
  const decisionKeys = decisions.filter(({ kind }) => kind !== 'knowledgeModel');
  faults.push(...repeatedKeys('process', processKeys), ...repeatedKeys('decision', decisionKeys));
  if (faults.length === 0) return ok({ processes, decisions, warnings: warnings.flat() });

  const order = new Map(resources.map(({ name }, index) => [name, index]));
  faults.sort((a, b) => (order.get(a.resource) ?? 0) - (order.get(b.resource) ?? 0));
  return refuse('unprocessable', 'INVALID_MODEL', summarise(faults), faults);
}

/** The content decides, since a file's name can be anything. */
function kindOf(resource: string, text: string): Result<'bpmn' | 'dmn'> {
  const root = parseXml(resource, text);
  if (!root.ok) return root;
  if (isBpmn(root.value)) return ok('bpmn');
  if (isDmn(root.value)) return ok('dmn');
  const { name, namespace, line } = root.value;
  const message =
    `This is neither BPMN nor DMN: its root is <${name}> in the namespace "${namespace}". ` +
    'Save the model as BPMN 2.0 or DMN XML.';
  return refuse('unprocessable', 'INVALID_MODEL', message, [{ resource, line, message }]);
}

function repeatedNames(resources: readonly Resource[]): Fault[] {
  const seen = new Set<string>();
  return resources.flatMap(({ name }) => {
    const isRepeat = seen.has(name);
    seen.add(name);
    const message = 'Two files of this deployment have this name. Rename one, or leave it out.';
    return isRepeat ? [{ resource: name, message }] : [];
  });
}

function repeatedKeys(kind: string, found: { resource: string; key: string }[]): Fault[] {
  const holders = new Map<string, string>();
  return found.flatMap(({ resource, key }) => {
    const holder = holders.get(key) ?? resource;
    holders.set(key, holder);
    const message = `${holder} has a ${kind} with this id too. Give each its own, or deploy one.`;
    return holder === resource ? [] : [{ resource, elementId: key, message }];
  });
}

const FAULTS_IN_MESSAGE = 20;

function summarise(faults: Fault[]): string {
  const lines = faults.slice(0, FAULTS_IN_MESSAGE).map(formatFault);
  const rest = faults.length - lines.length;
  return [...lines, ...(rest > 0 ? [`…and ${rest} more.`] : [])].join('\n');
}
