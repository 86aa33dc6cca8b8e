import { BPMN, BPMN_DI } from './model';

/** The attributes that give an id or refer to one, as far as a drawing depends on them. */
const ID_ATTRIBUTES = [
  'id',
  'bpmnElement',
  'sourceRef',
  'targetRef',
  'attachedToRef',
  'processRef',
  'default',
  'dataObjectRef',
  'dataStoreRef',
  'messageRef',
  'categoryValueRef',
];
const ID_ELEMENTS = ['incoming', 'outgoing', 'sourceRef', 'targetRef', 'flowNodeRef'];

export function rewriteIds(file: XMLDocument, rewrite: (id: string) => string): void {
  for (const element of file.querySelectorAll('*')) {
    if (element.namespaceURI !== BPMN && element.namespaceURI !== BPMN_DI) continue;
    if (ID_ELEMENTS.includes(element.localName)) element.textContent = rewrite(element.textContent);
    for (const name of ID_ATTRIBUTES) {
      const id = element.getAttribute(name);
      if (id) element.setAttribute(name, rewrite(id));
    }
  }
}

/** A reference may have a prefix, as in `tns:order`, which bpmn-js does not follow. */
export function bareId(reference: string): string {
  return reference.replace(/^[^:]*:/, '').trim();
}

/** bpmn-js leaves out an element whose id is not ASCII, or begins with a digit. */
export function drawnId(id: string): string {
  if (/^[a-z_][\w.-]*$/i.test(id)) return id;
  return `_${Array.from(id, (character) => character.codePointAt(0)).join('.')}`;
}
