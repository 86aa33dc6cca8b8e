/** The models and settings, checked against each other. Any number of runs can follow one plan. */
import type { Process } from '@millrace/bpmn';
import type { BatchConfiguration, Fault } from '@millrace/contracts';
import type { Schedule } from '@millrace/schedule';
import type { XmlElement } from '@millrace/xml';
import type { Place } from '../findings';
import type { Drawn } from '../random/random-streams';
import type { OrderKey, Timed } from '../settings/settings';
import type { Calendar } from '../time/calendar';
import type { Timetable } from '../time/timetable';
import type { ExpressionHooks } from './expression-hooks';

export interface MemberPlan {
  name: string;
  costPerSecond: number;
  timetable: Timetable;
}

export interface ResourcePlan {
  id: string;
  members: MemberPlan[];
}

export interface Need {
  resource: ResourcePlan;
  amount: number;
}

/** A boundary event that occurs by a random draw. */
export interface RandomEvent {
  eventId: string;
  weight: number;
  gap?: Drawn<Timed>;
}

export interface BatchPlan {
  activityId: string;
  label: string;
  execution: BatchConfiguration['execution'];
}

export interface ElementPlan {
  id: string;
  /** Its name, or else its id. */
  label: string;
  place: Place;
  /** A `gate` is added to the user's model: there a sub-process waits for its own resources. */
  role: 'task' | 'subProcess' | 'event' | 'boundaryEvent' | 'gateway' | 'gate';
  /** The random stream for its choice among boundary events or flows. */
  stream: string;
  duration?: Drawn<Timed>;
  setUp?: Drawn<Timed>;
  needs: Need[];
  priority: number;
  randomEvents: RandomEvent[];
  /** For a catch event that occurs after its `duration`, and after its timer if it has one. */
  wait?: { timer?: Schedule };
  /** The batch activity that is this element or contains it. */
  batch?: BatchPlan;
}

export interface ProcessPlan {
  key: string;
  label: string;
  place: Place;
  /** The name of its BPMN file. `definitions` is the root element of that file. */
  resource: string;
  definitions: XmlElement;
  model: Process;
  elements: ReadonlyMap<string, ElementPlan>;
  seed: string;
  instances: number;
  arrival: Drawn<Timed>;
  startsAt: number;
  endsAt: number;
}

export interface Plan {
  processes: ProcessPlan[];
  resources: ResourcePlan[];
  order: OrderKey[];
  calendar: Calendar;
  hooks: ExpressionHooks;
  warnings: Fault[];
}
