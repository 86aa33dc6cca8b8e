import type { Behaviours } from '../step/behaviour';
import { adHocSubProcess } from './ad-hoc-sub-process';
import { businessRuleTask } from './business-rule-task';
import { callActivity } from './call-activity';
import { catchEvent } from './catch-event';
import { complexGateway } from './complex-gateway';
import { eventBasedGateway } from './event-based-gateway';
import { eventSubProcess } from './event-sub-process';
import { exclusiveGateway } from './exclusive-gateway';
import { inclusiveGateway } from './inclusive-gateway';
import { parallelGateway } from './parallel-gateway';
import { scriptTask } from './script-task';
import { serviceTask } from './service-task';
import { startEvent } from './start-event';
import { subProcess } from './sub-process';
import { passThrough } from './task';
import { throwEvent } from './throw-event';
import { transaction } from './transaction';
import { userTask } from './user-task';

export const BEHAVIOURS: Behaviours = {
  startEvent,
  intermediateCatchEvent: catchEvent,
  boundaryEvent: passThrough,
  intermediateThrowEvent: throwEvent,
  endEvent: throwEvent,
  task: passThrough,
  serviceTask,
  sendTask: throwEvent,
  receiveTask: catchEvent,
  userTask,
  scriptTask,
  businessRuleTask,
  callActivity,
  subProcess,
  eventSubProcess,
  transaction,
  adHocSubProcess,
  exclusiveGateway,
  parallelGateway,
  inclusiveGateway,
  complexGateway,
  eventBasedGateway,
};
