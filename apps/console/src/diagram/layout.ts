import { BPMN, BPMN_DI, parseXml } from './model';

export interface Drawing {
  xml: string;
  /** Which of the file's diagrams shows the process; the first if undefined. */
  diagramId?: string;
}

const SCOPES = ['subProcess', 'transaction', 'adHocSubProcess'];

/** The file's own diagram of a process, or else one that is laid out here. */
export async function drawingOf(xml: string, processKey: string): Promise<Drawing> {
  const file = parseXml(xml);
  const processes = [...file.getElementsByTagNameNS(BPMN, 'process')];
  const process = processes.find(({ id }) => id === processKey);
  if (!process) return { xml };

  const ids = new Set(Array.from(process.children, ({ id }) => id));
  const shape = [...file.getElementsByTagNameNS(BPMN_DI, 'BPMNShape')].find((each) =>
    ids.has(reference(each, 'bpmnElement')),
  );
  if (shape) return { xml, diagramId: shape.parentElement?.parentElement?.id || undefined };

  // The layouter draws only a file's first process.
  for (const other of processes) if (other !== process) other.remove();
  listFlowsOnElements(process);
  expandScopes(process);
  labelByIds(process);
  const { layoutProcess } = await import('bpmn-auto-layout');
  return { xml: await layoutProcess(new XMLSerializer().serializeToString(file)) };
}

function reference(element: Element, attribute: string): string {
  return (element.getAttribute(attribute) ?? '').replace(/^.*:/, '');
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
      byId.get(reference(flow, end))?.append(entry);
    }
  }
}

/** It opens a sub-process only if a shape says so. Closed ones would hide their tokens. */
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

/** A model written without a diagram often has no names either, and empty boxes say nothing. */
function labelByIds(process: Element): void {
  for (const element of process.getElementsByTagNameNS(BPMN, '*')) {
    const isLabelled = /(task|Activity|Event)$/i.test(element.localName);
    if (element.getAttribute('name') || !element.id) continue;
    if (isLabelled || SCOPES.includes(element.localName)) element.setAttribute('name', element.id);
  }
}
