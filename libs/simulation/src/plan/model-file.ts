import { BPMN, isBpmn } from '@millrace/bpmn';
import { attribute, children, descendants, parseXml, type XmlElement } from '@millrace/xml';
import type { Findings } from '../findings';
import type { Source } from '../settings/settings';

/** The parts of a BPMN file that the engine ignores: lanes, performers and data objects. */
export class ModelFile {
  private readonly byId = new Map<string, XmlElement>();
  private readonly lanes = new Map<string, string[]>();

  constructor(
    readonly name: string,
    readonly text: string,
    readonly root: XmlElement,
  ) {
    for (const element of descendants(root).filter(({ namespace }) => namespace === BPMN)) {
      const id = attribute(element, 'id')?.trim();
      if (id && !this.byId.has(id)) this.byId.set(id, element);
      if (element.name !== 'lane') continue;
      const name = attribute(element, 'name')?.trim() ?? '';
      for (const id of referencesIn(element, 'flowNodeRef')) {
        this.lanes.set(id, [name, ...(this.lanes.get(id) ?? [])]);
      }
    }
  }

  find(id: string): XmlElement | undefined {
    return this.byId.get(id);
  }

  hasProcess(key: string): boolean {
    return this.find(key)?.name === 'process';
  }

  isInProcess(id: string, key: string): boolean {
    const [element, process] = [this.find(id), this.find(key)];
    return element !== undefined && process !== undefined && descendants(process).includes(element);
  }

  get processKeys(): string[] {
    return [...this.byId.keys()].filter((id) => this.hasProcess(id));
  }

  /** Candidate names of a task's resource: its performers, then its lanes, innermost first. */
  performersOf(id: string): string[] {
    const references = (this.find(id)?.children ?? [])
      .filter(({ name }) => /^(performer|humanPerformer|potentialOwner)$/.test(name))
      .flatMap((performer) => referencesIn(performer, 'resourceRef'));
    const names = references.flatMap((reference) => this.nameOf(reference) ?? []);
    return [...references, ...names, ...(this.lanes.get(id) ?? [])];
  }

  /** The data that an element writes, each with the ids by which settings may name it. */
  outputsOf(id: string): { name: string; ids: string[] }[] {
    const element = this.find(id);
    return (element ? children(element, 'dataOutputAssociation') : [])
      .flatMap((association) => referencesIn(association, 'targetRef'))
      .map((target) => {
        const reference = this.find(target);
        const objectId = reference && attribute(reference, 'dataObjectRef');
        const name = this.dataNameOf(target) ?? target;
        return { name, ids: objectId ? [target, objectId] : [target] };
      });
  }

  /** The name of a data object, of a reference to one, or of a data input. */
  dataNameOf(id: string): string | undefined {
    const reference = this.find(id);
    return (
      this.nameOf(id) ?? this.nameOf((reference && attribute(reference, 'dataObjectRef')) ?? '')
    );
  }

  private nameOf(id: string): string | undefined {
    const element = this.find(id);
    return (element && attribute(element, 'name')?.trim()) || undefined;
  }
}

export function readModel({ name, text }: Source, findings: Findings): ModelFile | undefined {
  const root = findings.take({ resource: name }, parseXml(name, text));
  if (!root) return undefined;
  if (isBpmn(root)) return new ModelFile(name, text, root);
  const remedy = 'Name the models first, and the settings after --sim and --global.';
  return findings.fault(
    { resource: name, line: root.line },
    `This is not a BPMN 2.0 file. ${remedy}`,
  );
}

function referencesIn(element: XmlElement, name: string): string[] {
  return children(element, name).map(({ text }) => text.slice(text.indexOf(':') + 1).trim());
}
