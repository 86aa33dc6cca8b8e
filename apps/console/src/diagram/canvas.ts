import 'bpmn-js/dist/assets/diagram-js.css';
import 'bpmn-js/dist/assets/bpmn-js.css';
import Viewer from 'bpmn-js/lib/NavigatedViewer';
import type { Element, Shape } from 'bpmn-js/lib/model/Types';
import type Canvas from 'diagram-js/lib/core/Canvas';
import type ElementRegistry from 'diagram-js/lib/core/ElementRegistry';
import type Overlays from 'diagram-js/lib/features/overlays/Overlays';
import { formatCount, plural } from '../ui/format';
import { drawingOf } from './layout';
import type { Mark, Marks } from './marks';

const MARGIN = 30;
const LARGEST_FIT = 1.15;
const FONT = { fontFamily: '"Inter Variable", sans-serif', fontSize: 12 };

/** bpmn-js, and the drawing of marks on it. It is loaded with the first diagram. */
export class DiagramCanvas {
  private readonly viewer: Viewer;
  private readonly canvas: Canvas;
  private readonly registry: ElementRegistry;
  private readonly overlays: Overlays;
  private readonly resizes = new ResizeObserver(() => this.fit());
  private markers: [id: string, marker: string][] = [];

  constructor(container: HTMLElement, onSelect: (id?: string) => void) {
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
      onSelect(isNode ? businessObject.id : undefined);
    });
  }

  async show(xml: string, processKey: string): Promise<void> {
    // Labels are wrapped by their measured width, which is that of the font at that moment.
    const font = document.fonts.load(`${FONT.fontSize}px ${FONT.fontFamily}`).catch(() => []);
    const [drawing] = await Promise.all([drawingOf(xml, processKey), font]);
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
    for (const [id, marker] of this.markers) this.canvas.removeMarker(id, marker);
    this.markers = [];
    this.overlays.remove({ type: 'mark' });
    for (const [id, mark] of this.withClosedScopes(marks)) this.paintElement(id, mark);
    if (selected && this.shape(selected)) this.addMarker(selected, 'is-selected');
  }

  destroy(): void {
    this.resizes.disconnect();
    this.viewer.destroy();
  }

  private shape(id: string): Shape | undefined {
    return this.registry.get(id) as Shape | undefined;
  }

  /** A collapsed sub-process shows the tokens and incidents that it hides. */
  private withClosedScopes(marks: Marks): Marks {
    const hidden = new Map<string, { tokens: number; incidents: number }>();
    for (const [id, { tokens = 0, incidents = 0 }] of marks) {
      for (let scope = this.shape(id)?.businessObject.$parent; scope; scope = scope.$parent) {
        if (!this.shape(scope.id)?.collapsed) continue;
        const sum = hidden.get(scope.id) ?? { tokens: 0, incidents: 0 };
        hidden.set(scope.id, { tokens: sum.tokens + tokens, incidents: sum.incidents + incidents });
      }
    }
    const all = new Map(marks);
    for (const [id, { tokens, incidents }] of hidden) {
      const own = marks.get(id);
      all.set(id, {
        ...own,
        tokens: own?.tokens || tokens,
        incidents: (own?.incidents ?? 0) + incidents,
      });
    }
    return all;
  }

  private paintElement(id: string, mark: Mark): void {
    const shape = this.shape(id);
    if (!shape?.parent) return;
    if (mark.isTaken) this.addMarker(id, mark.isInterrupted ? 'is-interrupted' : 'is-taken');
    if (mark.tokens) {
      this.addMarker(id, 'has-tokens');
      this.addBadge(id, 'tokens', formatCount(mark.tokens), plural(mark.tokens, 'token'));
    }
    if (mark.incidents) {
      this.addMarker(id, 'has-incidents');
      const title = plural(mark.incidents, 'incident');
      this.addBadge(id, 'incidents', `! ${formatCount(mark.incidents)}`, title);
    }
    if (mark.heat !== undefined) {
      this.addMarker(id, 'has-heat');
      this.registry.getGraphics(id).style.setProperty('--heat', `${Math.round(mark.heat * 100)}%`);
    }
    if (mark.note) this.addBadge(id, 'note', mark.note, mark.note);
  }

  private addMarker(id: string, marker: string): void {
    this.canvas.addMarker(id, marker);
    this.markers.push([id, marker]);
  }

  private addBadge(id: string, kind: string, text: string, title: string): void {
    const html = document.createElement('span');
    Object.assign(html, { className: `badge is-${kind}`, textContent: text, title });
    const position = kind === 'tokens' ? { top: 0, left: 0 } : { top: 0, right: 0 };
    this.overlays.add(id, 'mark', { html, position, scale: { min: 0.85, max: 1.2 } });
  }
}
