import { toWords } from '../ui/format';

export const BPMN = 'http://www.omg.org/spec/BPMN/20100524/MODEL';
export const BPMN_DI = 'http://www.omg.org/spec/BPMN/20100524/DI';
export const SCOPES = ['subProcess', 'transaction', 'adHocSubProcess'];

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
