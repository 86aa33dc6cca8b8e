/** Reads the positions of elements from the diagram interchange part of a BPMN file. */
import {
  attribute,
  child,
  children,
  descendants,
  parseBoolean,
  type XmlElement,
} from '@millrace/xml';
import type { ProcessPlan } from '../../plan/plan';

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

interface Drawing {
  id: string;
  /** The name of its element in the model. */
  tag: string;
  name: string;
  label?: Box;
}

export type Shape = Drawing & { box: Box; isExpanded: boolean };
export type Edge = Drawing & { points: Box[] };

export interface Layout {
  shapes: Shape[];
  edges: Edge[];
  bounds: Box;
}

const MARGIN = 32;

/** One layout for each diagram that shows a part of the process. */
export function layoutsOf(process: ProcessPlan): Layout[] {
  const parts = partsOf(process);
  const planes = children(process.definitions, 'BPMNDiagram').flatMap((each) =>
    children(each, 'BPMNPlane'),
  );
  return planes.flatMap((plane) => {
    const shapes = children(plane, 'BPMNShape').flatMap((xml) => {
      const drawing = drawingOf(xml, parts);
      const box = boxOf(child(xml, 'Bounds'));
      return drawing && box
        ? { ...drawing, box, isExpanded: parseBoolean(attribute(xml, 'isExpanded')) ?? false }
        : [];
    });
    const edges = children(plane, 'BPMNEdge').flatMap((xml) => {
      const drawing = drawingOf(xml, parts);
      const points = children(xml, 'waypoint').flatMap((point) => boxOf(point) ?? []);
      return drawing && points.length > 1 ? { ...drawing, points } : [];
    });
    const boxes = [
      ...shapes.flatMap(({ box, label }) => [box, label ?? box]),
      ...edges.flatMap(({ points }) => points),
    ];
    // Larger shapes first, so that elements in a sub-process or on a task are drawn over it.
    shapes.sort((a, b) => b.box.width * b.box.height - a.box.width * a.box.height);
    return shapes.length > 0 ? { shapes, edges, bounds: boundsOf(boxes) } : [];
  });
}

function partsOf({ definitions, key, elements }: ProcessPlan): Map<string, XmlElement> {
  const process = children(definitions, 'process').find(
    (each) => attribute(each, 'id')?.trim() === key,
  );
  const all = (process ? descendants(process) : []).map(
    (xml) => [attribute(xml, 'id') ?? '', xml] as const,
  );
  return new Map(
    all.filter(([id, { name }]) => elements.has(id) || name === 'sequenceFlow' || name === 'lane'),
  );
}

function drawingOf(xml: XmlElement, parts: ReadonlyMap<string, XmlElement>): Drawing | undefined {
  const id = attribute(xml, 'bpmnElement')?.replace(/^.*:/, '') ?? '';
  const part = parts.get(id);
  const label = child(xml, 'BPMNLabel');
  const box = label && boxOf(child(label, 'Bounds'));
  return (
    part && {
      id,
      tag: part.name,
      name: attribute(part, 'name') ?? '',
      label: box?.height ? box : undefined,
    }
  );
}

function boxOf(xml: XmlElement | undefined): Box | undefined {
  if (!xml) return undefined;
  const [x = 0, y = 0, width = 0, height = 0] = ['x', 'y', 'width', 'height'].map((name) =>
    Number(attribute(xml, name) ?? 0),
  );
  return Number.isFinite(x + y + width + height) ? { x, y, width, height } : undefined;
}

function boundsOf(boxes: readonly Box[]): Box {
  const x = Math.min(...boxes.map((box) => box.x)) - MARGIN;
  const y = Math.min(...boxes.map((box) => box.y)) - MARGIN;
  const right = Math.max(...boxes.map((box) => box.x + box.width)) + MARGIN;
  const bottom = Math.max(...boxes.map((box) => box.y + box.height)) + MARGIN;
  return { x, y, width: right - x, height: bottom - y };
}
