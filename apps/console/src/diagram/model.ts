import { toWords } from '../ui/format';

export const BPMN = 'http://www.omg.org/spec/BPMN/20100524/MODEL';
export const BPMN_DI = 'http://www.omg.org/spec/BPMN/20100524/DI';
export const SCOPES = ['subProcess', 'transaction', 'adHocSubProcess'];
const FLOW_NODE = /^(task|callActivity|transaction)$|(Task|Event|Gateway|ubProcess)$/;

/** What the console reads from a BPMN file. The server has already found it valid. */
export class Model {
  readonly xml: string;
  private readonly elements = new Map<string, Element>();

  constructor(xml: string) {
    // The text is decoded already, whatever encoding its declaration names.
    this.xml = xml.replace(/^\s*<\?xml\s[^>]*>/, '');
    for (const element of parseXml(this.xml).getElementsByTagNameNS(BPMN, '*')) {
      if (element.id) this.elements.set(element.id.trim(), element);
    }
  }

  get ids(): Iterable<string> {
    return this.elements.keys();
  }

  /** The ids of the sub-processes that it lies in. */
  scopesOf(id: string): string[] {
    const ids: string[] = [];
    let parent = this.elements.get(id)?.parentElement;
    for (; parent; parent = parent.parentElement) {
      if (SCOPES.includes(parent.localName)) ids.push(parent.id.trim());
    }
    return ids;
  }

  /** The ids of a process's activities, events and gateways, at every level. */
  nodesOf(processKey: string): string[] {
    const process = this.elements.get(processKey);
    const elements = [...(process?.getElementsByTagNameNS(BPMN, '*') ?? [])];
    return elements.filter(({ localName }) => FLOW_NODE.test(localName)).map(({ id }) => id.trim());
  }

  /** The nodes that can be given a token. The server refuses a few more. */
  startableIn(processKey: string): string[] {
    const needsTrigger = (id: string): boolean =>
      ['startEvent', 'boundaryEvent'].includes(this.elements.get(id)?.localName ?? '');
    return this.nodesOf(processKey).filter((id) => !needsTrigger(id));
  }

  /** Its label, or else its id. */
  nameOf(id: string): string {
    return this.elements.get(id)?.getAttribute('name')?.trim() || id;
  }

  /** Such as "Service task". */
  kindOf(id: string): string {
    return toWords(this.elements.get(id)?.localName ?? '');
  }
}

export function parseXml(xml: string): XMLDocument {
  return new DOMParser().parseFromString(xml, 'application/xml');
}
