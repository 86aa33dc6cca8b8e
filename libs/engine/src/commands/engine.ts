import { BATCH_HOOKS } from '../batch/hooks';
import { BEHAVIOURS } from '../elements';
import { advanceCompensation } from '../elements/compensation';
import { advanceLoop, finishLoop, leaveIteration, performLoop } from '../elements/loop';
import { continueFanOut } from '../elements/multi-instance';
import { advanceProcess, performProcess } from '../elements/process';
import { LISTENER_HOOKS } from '../listeners/hooks';
import { INSTANCE_EVENTS } from '../state/evolve';
import type { Engine } from '../step/engine';
import { checkChangedConditions, checkCondition } from '../triggers/condition';
import { listenFor, watch } from '../triggers/listen';
import { deliver } from '../triggers/subscription';

/** Connects the layers. All steps share this object, so each call through it has one target. */
export const ENGINE: Engine = {
  events: INSTANCE_EVENTS,
  behaviours: BEHAVIOURS,
  process: { perform: performProcess, advance: advanceProcess },
  compensation: { advance: advanceCompensation },
  loop: {
    perform: performLoop,
    advance: advanceLoop,
    finish: finishLoop,
    leaveIteration,
    continueFanOut,
  },
  triggers: { listenFor, watch, checkChangedConditions, checkCondition, deliver },
  batch: BATCH_HOOKS,
  listeners: LISTENER_HOOKS,
};
