import {
  type ElementDescription,
  type Expression,
  type FlowDescription,
  type ProcessDescription,
} from '@millrace/bpmn';
import type { Zone } from 'luxon';
import { type Findings, listOf, type Place } from '../findings';
import type { Drawn } from '../random/random-streams';
import type {
  ElementSettings,
  Field,
  OrderKey,
  ProcessSettings,
  Share,
} from '../settings/settings';
import type { ModelFile } from './model-file';
import type { ElementPlan, ResourcePlan } from './plan';
import type { ExpressionHooks } from './expression-hooks';

export interface PlanContext {
  file: ModelFile;
  settings: ProcessSettings;
  seed: string;
  zone: Zone;
  resources: readonly ResourcePlan[];
  order: readonly OrderKey[];
  hooks: ExpressionHooks;
  findings: Findings;
}

/** The working state of one process while it is prepared for simulation. */
export class PlanBuilder {
  readonly file: ModelFile;
  readonly findings: Findings;
  readonly plans = new Map<string, ElementPlan>();
  /** The names of all variables that are drawn anywhere in the process. */
  readonly variables: ReadonlySet<string>;
  /** Where instances begin, unless the process has no start event. */
  readonly start?: ElementDescription;
  /** The variables that are drawn for a new instance. */
  readonly startFields: readonly Field[];
  private readonly byId: ReadonlyMap<string, ElementDescription>;

  constructor(
    readonly process: ProcessDescription,
    readonly context: PlanContext,
  ) {
    this.file = context.file;
    this.findings = context.findings;
    this.byId = new Map(process.elements.map((each) => [each.id, each]));
    const starts = this.contentsOf(null).filter(({ kind }) => kind === 'startEvent');
    this.start =
      starts.find(({ id }) => this.entryOf(id)?.wait) ??
      starts.find((each) => 'triggers' in each && each.triggers.length === 0) ??
      starts[0];
    this.startFields = [...context.settings.draws, ...this.unwrittenInputs()];
    const fields = process.elements.flatMap((each) => this.fieldsOf(each));
    this.variables = new Set(fields.map(({ name }) => name));
  }

  element(id: string | null): ElementDescription | undefined {
    return id === null ? undefined : this.byId.get(id);
  }

  entryOf(id: string): ElementSettings | undefined {
    return this.context.settings.elements.get(id);
  }

  contentsOf(id: string | null): ElementDescription[] {
    return this.process.elements.filter(({ parentId }) => parentId === id);
  }

  outgoingOf(id: string): FlowDescription[] {
    return this.process.flows.filter(({ sourceId }) => sourceId === id);
  }

  incomingOf(id: string): FlowDescription[] {
    return this.process.flows.filter(({ targetId }) => targetId === id);
  }

  followsEventGateway(id: string): boolean {
    return this.incomingOf(id).some(
      ({ sourceId }) => this.element(sourceId)?.kind === 'eventBasedGateway',
    );
  }

  placeOf({ id, line }: { id: string; line: number }): Place {
    return { resource: this.file.name, line, elementId: id };
  }

  streamOf(elementId: string, purpose: string): string {
    return JSON.stringify([this.context.seed, this.process.id, elementId, purpose]);
  }

  drawn<T>(what: T | undefined, elementId: string, purpose: string): Drawn<T> | undefined {
    return what ? { ...what, stream: this.streamOf(elementId, purpose) } : undefined;
  }

  /** The variables that are drawn when an element completes. */
  fieldsOf(element: ElementDescription): Field[] {
    const ofObjects = this.file.outputsOf(element.id).flatMap(({ name, ids }) => {
      const fields = ids.map((id) => this.entryOf(id)?.fields).find(Boolean) ?? [];
      return fields.map((field) => ({ ...field, name: `${name}.${field.name}` }));
    });
    const atStart = element === this.start ? this.startFields : [];
    return [...atStart, ...ofObjects, ...(this.entryOf(element.id)?.draws ?? [])];
  }

  private unwrittenInputs(): Field[] {
    const outputs = this.process.elements.flatMap(({ id }) => this.file.outputsOf(id));
    const written = new Set(outputs.flatMap(({ ids }) => ids));
    return [...this.context.settings.elements.values()].flatMap(({ id, input, fields = [] }) => {
      if (!input || written.has(id)) return [];
      const name = this.file.dataNameOf(id) ?? input.name ?? id;
      return fields.map((field) => ({ ...field, name: `${name}.${field.name}` }));
    });
  }

  /** Whether the run draws every variable that the expression reads. */
  canEvaluate(expression: Expression): boolean {
    if (expression.constant !== undefined) return true;
    if (expression.needs === 'worker') return false;
    return (
      expression.names.length > 0 && expression.names.every((name) => this.variables.has(name))
    );
  }

  /** Reports a setting that cannot apply: a warning in Scylla's files, a fault in YAML. */
  skip(place: Place, problem: string, remedy: string): void {
    if (this.context.settings.form === 'yaml') this.findings.fault(place, `${problem} ${remedy}`);
    else this.findings.warn(place, `${problem} It is skipped.`);
  }

  /** Keeps the shares whose id is in `ids`. If an id occurs twice, the last share applies. */
  sharesAmong<T extends Share>(
    shares: readonly T[] = [],
    ids: readonly string[],
    what: string,
  ): T[] {
    const known = new Map<string, T>();
    for (const share of shares) {
      if (ids.includes(share.id)) known.set(share.id, share);
      else {
        this.skip(
          share.place,
          `The element has no ${what} "${share.id}".`,
          `Use one of ${listOf(ids)}.`,
        );
      }
    }
    return [...known.values()];
  }
}

/** Tolerance for sums of probabilities: three times 0.334 is meant to be 1. */
export const ROUNDING = 0.005;

export function labelOf({ id, name }: { id: string; name: string | null }): string {
  return name?.trim() ? name : id;
}
