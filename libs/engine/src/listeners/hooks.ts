/** Listeners run on a token of their own, inside the token that waits for them. */
import type { ListenerHooks } from '../step/engine';
import { afterOutputs, beforeFlow, beforeOutputs, beforeWork } from './execution';
import { beforeEnding, beforeInterrupt, beforeSuccessor, startNoted } from './interruption';
import { performListeners } from './perform';
import { beforeCompleteTask, beforeCreateTask } from './task';

export const LISTENER_HOOKS: ListenerHooks = {
  perform: performListeners,
  beforeWork,
  beforeOutputs,
  afterOutputs,
  beforeFlow,
  beforeCreateTask,
  beforeCompleteTask,
  beforeInterrupt,
  beforeSuccessor,
  beforeEnding,
  startNoted,
};
