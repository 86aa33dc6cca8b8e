import { type InstanceCommand, sizeOf, type Variables } from '@millrace/contracts';
import type { InstanceEventFields } from '../../events';
import { type Appliers, type Effects, send } from '../applier';
import { migrate } from '../migrate';
import { addBytes, sizeOfCompletions, sizeOfVariable, sum } from '../sizes';
import type { State, TokenState } from '../state';
import { publishSummary } from '../summary';
import { tokenOf } from '../tokens';
import { closeWaitsOf, unpublishWait, waitOf } from '../waits';
import { dropPostponedWork } from './work';

type ChildEnded = Extract<InstanceCommand, { type: 'childEnded' }>;

export const instanceAppliers: Appliers<InstanceEventFields> = {
  InstanceStarted(state, event, effects) {
    setDefinition(state, event);
    state.startEventId = event.startEventId ?? null;
    state.startTrigger = event.trigger ?? 0;
    state.businessKey = event.businessKey ?? null;
    state.target = event.target ?? null;
    if (event.parentId && event.callId) {
      state.caller = { instanceId: event.parentId, callId: event.callId };
    }
    if (event.variables) assign(state, state.root, event.variables);
    publishSummary(state, effects);
  },

  InstanceSuspended(state, _, effects) {
    state.status = 'suspended';
    publishSummary(state, effects);
  },

  CommandDeferred(state, { command, withheld = [] }, effects) {
    state.deferred.push(command);
    state.heldBytes += sizeOf(command);
    for (const wait of withheld.map((id) => waitOf(state, id))) {
      unpublishWait(wait, effects);
      wait.isWithheld = true;
    }
  },

  MessageHeld(state, { subscriptionId, receipt, variables, chain, staysOpen }, effects) {
    const message = { receipt, ...(variables && { variables }), ...(chain && { chain }) };
    const command: InstanceCommand = {
      type: 'deliver',
      subscriptionIds: [subscriptionId],
      ...message,
    };
    state.deferred.push(command);
    state.heldBytes += sizeOf(command);
    const wait = waitOf(state, subscriptionId, 'subscription');
    (wait.messages ??= []).push(message);
    if (staysOpen) return;
    unpublishWait(wait, effects);
    wait.isWithheld = true;
  },

  InstanceResumed(state, _, effects) {
    state.status = 'active';
    dropDeferred(state);
    publishSummary(state, effects);
  },

  InstanceCompleted(state, { chain }, effects) {
    end(state, 'completed', effects);
    notifyCaller(state, { status: 'completed', variables: writtenBy(state), chain }, effects);
  },

  InstanceTerminated(state, { byCaller, chain }, effects) {
    end(state, 'terminated', effects);
    if (byCaller) return;
    notifyCaller(state, { status: 'terminated', variables: writtenBy(state), chain }, effects);
  },

  InstanceCancelled(state, _, effects) {
    end(state, 'cancelled', effects);
    notifyCaller(state, { status: 'cancelled' }, effects);
  },

  InstanceFailed(state, { code, message, variables, chain }, effects) {
    end(state, 'failed', effects);
    const error = { errorCode: code, errorMessage: message, variables, written: writtenBy(state) };
    notifyCaller(state, { status: 'failed', ...error, chain }, effects);
  },

  InstanceMigrated: migrate,

  VariablesSet(state, { scope, variables }) {
    assign(state, tokenOf(state, scope), variables);
    if (!state.caller || scope !== undefined) return;
    for (const name of Object.keys(variables)) state.written.add(name);
  },

  RecordsRequested(state, event) {
    setDefinition(state, event);
    state.startEventId = event.elementId;
    state.listsRecords = true;
  },

  RecordsListed(state, { elementId, starts }, effects) {
    end(state, 'completed', effects);
    const process = { key: state.processKey, deployedWith: state.definitionId };
    for (const { instanceId, target, record } of starts) {
      const beginning = { startEventId: elementId, target, variables: { record } };
      send(effects, { to: 'process', instanceId, process, beginning });
    }
  },
};

export function assign(state: State, token: TokenState, variables: Variables): void {
  const own = (token.variables ??= new Map(token.given && Object.entries(token.given)));
  token.given = undefined;
  for (const name of Object.keys(variables)) {
    const value = variables[name] ?? null;
    addBytes(state, token, sizeOfVariable(name, value) - sizeOfVariable(name, own.get(name)));
    own.set(name, value);
  }
}

function dropDeferred(state: State): void {
  state.heldBytes -= sum(state.deferred, sizeOf);
  state.deferred = [];
}

function setDefinition(state: State, event: { definitionId: string; processKey: string }): void {
  state.definitionId = event.definitionId;
  state.processKey = event.processKey;
  state.startedAt = state.now;
  state.root.elementId = event.processKey;
  state.root.since = state.now;
}

function end(state: State, status: ChildEnded['status'], effects: Effects): void {
  closeWaitsOf(state, state.root, effects);
  addBytes(state, state.root, -sizeOfCompletions(state.root.completions));
  state.root.completions = undefined;
  dropDeferred(state);
  dropPostponedWork(state);
  state.status = status;
  state.endedAt = state.now;
  publishSummary(state, effects);
}

/** The variables that a called instance has set itself. */
export function writtenBy({ written, root }: State): Variables | undefined {
  if (written.size === 0) return undefined;
  return Object.fromEntries([...written].map((name) => [name, root.variables?.get(name) ?? null]));
}

function notifyCaller(
  { caller }: State,
  ending: Omit<ChildEnded, 'type' | 'callId'>,
  effects: Effects,
): void {
  if (!caller) return;
  const command = { type: 'childEnded', callId: caller.callId, ...ending } as const;
  send(effects, { to: 'instance', instanceId: caller.instanceId, command });
}
