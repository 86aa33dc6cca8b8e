/**
 * What the lower layers need from the higher ones. They call it through `step.engine`, so that
 * imports point one way. `commands/engine.ts` puts the implementation together.
 */
import type { CatchingElement, Element, Flow } from '@millrace/bpmn';
import type { JobWait, TaskWait, Variables, VersionTable } from '@millrace/contracts';
import type { EventFields, Stage } from '../events';
import type { PendingEnding } from '../listener-events';
import type { Applier } from '../state/applier';
import type { OpenWait, Token } from '../state/state';
import type { Behaviours, Next } from './behaviour';
import type { Step } from './step';

type TokenStage = (step: Step, token: Token) => Next;
type ElementStage = (element: Element, step: Step, token: Token) => Next;

export interface Engine {
  readonly events: VersionTable<keyof EventFields, Applier>;
  readonly behaviours: Behaviours;
  /** The stages of the three token roles that are not an element. */
  readonly process: { perform: TokenStage; advance: TokenStage };
  readonly compensation: { advance: TokenStage };
  readonly loop: {
    perform: ElementStage;
    advance: ElementStage;
    finish: ElementStage;
    leaveIteration: ElementStage;
    continueFanOut(step: Step, body: Token): void;
  };
  readonly triggers: {
    listenFor(step: Step, owner: Token, events: readonly CatchingElement[]): void;
    watch: TokenStage;
    checkChangedConditions(step: Step): void;
    checkCondition(step: Step, wait: OpenWait, firesAgain?: true): void;
    deliver(step: Step, wait: OpenWait, variables?: Variables): void;
  };
  readonly batch: BatchHooks;
  readonly listeners: ListenerHooks;
}

/**
 * The points at which a model's listeners take part in running a token. A hook that returns true
 * has started listeners, and the token continues when they have finished.
 */
export interface ListenerHooks {
  /** The stage of a token whose role is `listener`. */
  perform: TokenStage;
  beforeWork(step: Step, token: Token, stage: Stage, result?: Variables): boolean;
  beforeOutputs(step: Step, token: Token, result?: Variables): boolean;
  afterOutputs(step: Step, token: Token): boolean;
  beforeFlow(step: Step, scope: Token, flow: Flow): boolean;
  beforeCreateTask(step: Step, token: Token, task: TaskWait): boolean;
  beforeCompleteTask(step: Step, token: Token, variables?: Variables): boolean;
  /** Notes the listeners of a token and of those inside it, which run once it has been removed. */
  beforeInterrupt(step: Step, token: Token): void;
  /** Starts the noted listeners before `successor`, which takes the place of what was interrupted. */
  beforeSuccessor(step: Step, successor: Token, stage: Stage, result?: Variables): boolean;
  /** Starts the noted listeners, and those of the process, before the instance ends. */
  beforeEnding(step: Step, ending: PendingEnding): boolean;
  /** Starts the noted listeners that nothing has to wait for, except their scopes. */
  startNoted(step: Step): void;
}

/** The points at which batching takes part in running a token. */
export interface BatchHooks {
  /** Returns true if the token has arrived at a batch, and must wait to be released. */
  beforePerform(element: Element, step: Step, token: Token): boolean;
  /** Returns true if the token is at a batch activity, and must wait to be allowed to leave. */
  beforeLeave(step: Step, token: Token): boolean;
  /** Returns true if the token's cluster takes over the job or user task. */
  beforeOpenWork(step: Step, token: Token, work: JobWait | TaskWait): boolean;
  /** The token's decision request was answered, or the token is about to be interrupted. */
  onWaitEnded(step: Step, token: Token): void;
  /** Called last in a command that has recorded events, unless the instance has ended. */
  afterCommand(step: Step): void;
  /** The instance has reached the history limit, and will accept no further input. */
  onHistoryLimit(step: Step): void;
}
