/**
 * The content of the configuration files, in either format, before it is checked against models.
 */
import type { BatchConfiguration, Result } from '@millrace/contracts';
import type { Zone } from 'luxon';
import type { Findings, Place } from '../findings';
import type { BatchChange } from './batch-change';
import type { Distribution } from './distribution';
import type { Moment } from './moment';

export interface Source {
  /** The file's name in fault messages. */
  name: string;
  text: string;
}

export interface Timed {
  place: Place;
  distribution: Distribution;
  unitSeconds: number;
}

export interface Field {
  name: string;
  type: 'long' | 'double' | 'string' | 'boolean';
  distribution: Distribution;
}

export type OrderKey = 'priority' | 'simulationTime';

/** Seconds after Monday 00:00. An end before the beginning wraps over Sunday. */
export type WeekSpan = readonly [begin: number, end: number];

export interface TimetableSettings {
  place: Place;
  id: string;
  spans: WeekSpan[];
}

export interface Terms {
  place: Place;
  costPerSecond: number;
  timetableId?: string;
}

export interface ResourceSettings extends Terms {
  id: string;
  quantity: number;
  members: (Terms & { name: string })[];
}

export interface NeedSettings {
  place: Place;
  type: string;
  amount: number;
  priority?: number;
}

/** The probability of a flow or of a boundary event. */
export interface Share {
  place: Place;
  id: string;
  probability: number;
}

export interface ElementSettings {
  place: Place;
  id: string;
  /** These are reported only if the element is in the model. */
  findings: Findings;
  duration?: Timed;
  setUp?: Timed;
  /** Between two starts, or before a catch event occurs. */
  wait?: Timed;
  needs?: NeedSettings[];
  priority?: number;
  events?: (Share & { gap?: Timed })[];
  flows?: Share[];
  /** The fields of a data object. */
  fields?: Field[];
  /** Set for an input of the process, which is drawn at the start unless an element writes it. */
  input?: { name: string | undefined };
  /** The variables that are drawn when the element completes. */
  draws?: Field[];
  /** Applies only if the model has no batch configuration. */
  fallbackBatch?: Result<BatchConfiguration | undefined>;
  /** Overrides the model. Null makes it an ordinary activity. */
  batch?: BatchChange | null;
}

export interface ProcessSettings {
  place: Place;
  key: string;
  instances: number;
  start: Moment;
  end?: Moment;
  seed?: string;
  arrival?: Timed;
  /** The variables that are drawn at the start. */
  draws: Field[];
  elements: Map<string, ElementSettings>;
  form: 'scylla' | 'yaml';
}

export interface Settings {
  seed?: string;
  zone?: Zone;
  order?: OrderKey[];
  timetables: TimetableSettings[];
  resources: ResourceSettings[];
  processes: ProcessSettings[];
}
