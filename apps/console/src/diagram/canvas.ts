import 'bpmn-js/dist/assets/diagram-js.css';
import 'bpmn-js/dist/assets/bpmn-js.css';
import Viewer from 'bpmn-js/lib/NavigatedViewer';
import type { Element, Shape } from 'bpmn-js/lib/model/Types';
import type Canvas from 'diagram-js/lib/core/Canvas';
import type ElementRegistry from 'diagram-js/lib/core/ElementRegistry';
import type Overlays from 'diagram-js/lib/features/overlays/Overlays';
import { formatCount, plural } from '../ui/format';
import { drawingOf } from './drawing';
import { drawnId } from './ids';
import { type Mark, type Marks, withHidden } from './marks';
import type { Model } from './model';

const MARGIN = 30;
const LARGEST_FIT = 1.15;
const FONT = { fontFamily: '"Inter Variable", sans-serif', fontSize: 12 };

/** bpmn-js, and the drawing of marks on it. It is loaded with the first diagram. */
export class DiagramCanvas {
  private readonly model: Model;
  private readonly viewer: Viewer;
  private readonly canvas: Canvas;
  private readonly registry: ElementRegistry;
  private readonly overlays: Overlays;
  private readonly resizes = new ResizeObserver(() => this.fit());
  private markers: [shape: Shape, marker: string][] = [];

  constructor(container: HTMLElement, model: Model, onSelect: (id?: string) => void) {
    this.model = model;
    this.viewer = new Viewer({
      container,
      bpmnRenderer: {
        defaultFillColor: 'var(--surface)',
        defaultStrokeColor: 'var(--diagram-line)',
        defaultLabelColor: 'var(--text)',
      },
      textRenderer: { defaultStyle: FONT, externalStyle: { ...FONT, fontSize: 11 } },
    });
    this.canvas = this.viewer.get('canvas');
    this.registry = this.viewer.get('elementRegistry');
    this.overlays = this.viewer.get('overlays');
    this.viewer.on<{ element: Element }>('element.click', ({ element }) => {
      const { businessObject } = element;
      const isNode = element.parent && businessObject.$instanceOf('bpmn:FlowNode');
      onSelect([...model.ids].find((id) => isNode && drawnId(id) === businessObject.id));
    });
  }

  async show(processKey: string): Promise<void> {
    // Labels are wrapped by their measured width, which is that of the font at that moment.
    const font = document.fonts.load(`${FONT.fontSize}px ${FONT.fontFamily}`).catch(() => []);
    const [drawing] = await Promise.all([drawingOf(this.model.xml, processKey), font]);
    await this.viewer.importXML(drawing.xml, drawing.diagramId);
    this.fit();
    this.resizes.observe(this.canvas.getContainer());
  }

  fit(): void {
    this.canvas.resized();
    const { inner, outer } = this.canvas.viewbox();
    const scale = Math.min(
      (outer.width - 2 * MARGIN) / inner.width,
      (outer.height - 2 * MARGIN) / inner.height,
      LARGEST_FIT,
    );
    if (!(scale > 0)) return;
    const [width, height] = [outer.width / scale, outer.height / scale];
    const x = inner.x + (inner.width - width) / 2;
    const y = inner.y + (inner.height - height) / 2;
    this.canvas.viewbox({ x, y, width, height });
  }

  zoom(factor: number): void {
    const { width, height } = this.canvas.getSize();
    const scale = Math.min(Math.max(this.canvas.zoom() * factor, 0.05), 4);
    this.canvas.zoom(scale, { x: width / 2, y: height / 2 });
  }

  paint(marks: Marks, selected?: string): void {
    for (const [shape, marker] of this.markers) this.canvas.removeMarker(shape, marker);
    this.markers = [];
    this.overlays.remove({ type: 'mark' });
    for (const [id, mark] of withHidden(marks, (each) => this.collapsedAround(each))) {
      const shape = this.shapeOf(id);
      if (shape) this.paintShape(shape, mark);
    }
    const chosen = selected && this.shapeOf(selected);
    if (chosen) this.addMarker(chosen, 'is-selected');
  }

  /** Whether its marks can be seen. A file's diagram need not have a shape for every element. */
  shows(id: string): boolean {
    return this.shapeOf(id) !== undefined || this.collapsedAround(id).length > 0;
  }

  destroy(): void {
    this.resizes.disconnect();
    this.viewer.destroy();
  }

  private shapeOf(id: string): Shape | undefined {
    const shape = this.registry.get(drawnId(id)) as Shape | undefined;
    // A shape without a parent is the diagram's root.
    return shape?.parent ? shape : undefined;
  }

  private collapsedAround(id: string): string[] {
    return this.model.scopesOf(id).filter((scopeId) => this.shapeOf(scopeId)?.collapsed);
  }

  private paintShape(shape: Shape, mark: Mark): void {
    if (mark.isTaken) this.addMarker(shape, mark.isInterrupted ? 'is-interrupted' : 'is-taken');
    if (mark.tokens) {
      this.addMarker(shape, 'has-tokens');
      this.addBadge(shape, 'tokens', formatCount(mark.tokens), plural(mark.tokens, 'token'));
    }
    if (mark.incidents) {
      this.addMarker(shape, 'has-incidents');
      const title = plural(mark.incidents, 'incident');
      this.addBadge(shape, 'incidents', `! ${formatCount(mark.incidents)}`, title);
    }
    if (mark.heat !== undefined) {
      this.addMarker(shape, 'has-heat');
      this.registry
        .getGraphics(shape)
        .style.setProperty('--heat', `${Math.round(mark.heat * 100)}%`);
    }
    if (mark.note) this.addBadge(shape, 'note', mark.note, mark.note);
  }

  private addMarker(shape: Shape, marker: string): void {
    this.canvas.addMarker(shape, marker);
    this.markers.push([shape, marker]);
  }

  private addBadge(shape: Shape, kind: string, text: string, title: string): void {
    const html = document.createElement('span');
    Object.assign(html, { className: `badge is-${kind}`, textContent: text, title });
    const position = kind === 'tokens' ? { top: 0, left: 0 } : { top: 0, right: 0 };
    this.overlays.add(shape, 'mark', { html, position, scale: { min: 0.85, max: 1.2 } });
  }
}
