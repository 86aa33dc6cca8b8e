import type { InstanceEventFields } from '../events';
import type { Effects } from './applier';
import { isHeld } from './scopes';
import type { Completion, State, TokenState, Undo } from './state';
import { publishSummary } from './summary';
import { emitTokenCount, hold, release, updateOccupancy } from './tokens';
import { index, publishWait, unindex } from './waits';

type Rename = (id: string) => string;

export function renaming(mapping: Record<string, string>): Rename {
  return (id) => (Object.hasOwn(mapping, id) ? (mapping[id] ?? id) : id);
}

/** Removes tokens and waits from the indexes, renames their elements, and indexes them again. */
export function migrate(
  state: State,
  event: InstanceEventFields['InstanceMigrated'],
  effects: Effects,
): void {
  const rename = renaming(event.mapping);
  const tokens = [...state.tokens.values()];
  const waits = [...state.waits.values()];
  const held = tokens.filter(isHeld);
  for (const wait of waits) unindex(state, wait);
  for (const token of tokens) {
    release(token);
    updateOccupancy(state, token, -1);
    emitTokenCount(state, token, -1, false, effects);
  }

  const { processKey: formerKey } = state;
  state.definitionId = event.definitionId;
  state.processKey = event.processKey;
  state.startEventId &&= rename(state.startEventId);
  for (const token of tokens) {
    renameIn(token, rename);
    if (token.run && token.elementId === formerKey) token.elementId = event.processKey;
    updateOccupancy(state, token, 1);
    emitTokenCount(state, token, 1, false, effects);
  }
  state.root.elementId = event.processKey;
  held.forEach(hold);
  for (const wait of waits) {
    wait.elementId = wait.elementId === formerKey ? event.processKey : rename(wait.elementId);
    index(state, wait);
    publishWait(state, wait, effects);
  }
  publishSummary(state, effects);
}

function renameIn(token: TokenState, rename: Rename): void {
  const inUndo = (undo: Undo): Undo => ({
    activityId: rename(undo.activityId),
    handlerId: rename(undo.handlerId),
    variables: undo.variables,
    completions: undo.completions.map(inCompletion),
  });
  const inCompletion = (completion: Completion): Completion => ({
    token: completion.token,
    activityId: rename(completion.activityId),
    undo: completion.undo.map(inUndo),
  });

  token.elementId = rename(token.elementId);
  token.flowId &&= rename(token.flowId);
  token.chosen &&= token.chosen.map(rename);
  token.completions &&= token.completions.map(inCompletion);
  token.undo &&= token.undo.map(inUndo);
  token.mails &&= new Map([...token.mails].map(([id, mail]) => [rename(id), mail]));
  token.fired &&= new Map([...token.fired].map(([id, flows]) => [rename(id), flows.map(rename)]));
}
