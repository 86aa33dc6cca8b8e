import { BPMN, BPMN_DI, SCOPES } from './model';

/** Adapts the process's file so that bpmn-auto-layout produces a useful diagram. */
export function prepareForLayout(process: Element): void {
  // The layouter draws only a file's first process.
  for (const other of [...process.ownerDocument.getElementsByTagNameNS(BPMN, 'process')]) {
    if (other !== process) other.remove();
  }
  listFlowsOnElements(process);
  expandScopes(process);
  labelByIds(process);
}

/** The layouter follows `incoming` and `outgoing`, which a model may leave out. */
function listFlowsOnElements(process: Element): void {
  const all = [...process.getElementsByTagNameNS(BPMN, '*')];
  const byId = new Map(all.map((element) => [element.id, element]));
  for (const element of all) {
    if (['incoming', 'outgoing'].includes(element.localName)) element.remove();
  }
  for (const flow of all.filter(({ localName }) => localName === 'sequenceFlow')) {
    for (const [end, list] of Object.entries({ sourceRef: 'outgoing', targetRef: 'incoming' })) {
      const entry = process.ownerDocument.createElementNS(BPMN, list);
      entry.textContent = flow.id;
      byId.get(flow.getAttribute(end) ?? '')?.append(entry);
    }
  }
}

/** The layouter expands a sub-process only if a shape says so. Collapsed ones would hide tokens. */
function expandScopes(process: Element): void {
  const file = process.ownerDocument;
  const diagram = file.createElementNS(BPMN_DI, 'BPMNDiagram');
  const plane = diagram.appendChild(file.createElementNS(BPMN_DI, 'BPMNPlane'));
  for (const element of process.getElementsByTagNameNS(BPMN, '*')) {
    if (!SCOPES.includes(element.localName)) continue;
    const shape = plane.appendChild(file.createElementNS(BPMN_DI, 'BPMNShape'));
    shape.setAttribute('id', `${element.id}_expanded`);
    shape.setAttribute('bpmnElement', element.id);
    shape.setAttribute('isExpanded', 'true');
  }
  file.documentElement.append(diagram);
}

/** A model without a diagram often has no names either, so ids label the otherwise empty boxes. */
function labelByIds(process: Element): void {
  for (const element of process.getElementsByTagNameNS(BPMN, '*')) {
    const isLabelled = /(task|Activity|Event)$/i.test(element.localName);
    if (element.getAttribute('name') || !element.id) continue;
    if (isLabelled || SCOPES.includes(element.localName)) element.setAttribute('name', element.id);
  }
}
