import { bareId, drawnId, rewriteIds } from './ids';
import { prepareForLayout } from './layout';
import { BPMN, BPMN_DI, parseXml } from './model';

/** A file as bpmn-js can draw it. Its ids are those that `drawnId` gives. */
export interface Drawing {
  xml: string;
  /** Which of the file's diagrams shows the process; the first if undefined. */
  diagramId?: string;
}

/** The file's own diagram of a process, or else one that is laid out here. */
export async function drawingOf(xml: string, processKey: string): Promise<Drawing> {
  const file = parseXml(xml);
  rewriteIds(file, bareId);
  const processes = [...file.getElementsByTagNameNS(BPMN, 'process')];
  const process = processes.find(({ id }) => id === processKey);
  if (!process) throw new Error(`The browser finds no process "${processKey}" in the file.`);

  const diagram = ownDiagramOf(process);
  if (!diagram) prepareForLayout(process);
  rewriteIds(file, drawnId);
  const drawable = new XMLSerializer().serializeToString(file);
  if (diagram) return { xml: drawable, diagramId: diagram.id || undefined };
  const { layoutProcess } = await import('bpmn-auto-layout');
  return { xml: await layoutProcess(drawable) };
}

function ownDiagramOf(process: Element): Element | undefined {
  const ids = new Set<string | null>(Array.from(process.children, ({ id }) => id));
  const diagrams = [...process.ownerDocument.getElementsByTagNameNS(BPMN_DI, 'BPMNDiagram')];
  return diagrams.find((diagram) => {
    const shapes = [...diagram.getElementsByTagNameNS(BPMN_DI, 'BPMNShape')];
    return shapes.some((shape) => ids.has(shape.getAttribute('bpmnElement')));
  });
}
