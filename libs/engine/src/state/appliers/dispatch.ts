import { streamOf } from '@millrace/contracts';
import type { DispatchEventFields } from '../../events';
import { type Appliers, required, send } from '../applier';
import { visibleTo } from '../scopes';
import { tokenOf } from '../tokens';
import { endWait, openWait, waitOf } from '../waits';
import { writtenBy } from './instance';

export const dispatchAppliers: Appliers<DispatchEventFields> = {
  SignalThrown(state, { name, variables, chain }, effects) {
    const target = (name.startsWith('@') && state.target) || undefined;
    const notice = { topic: 'signal', name, variables, thrownBy: state.id, target, chain } as const;
    send(effects, { to: 'everyone', notice });
  },

  MessagePublished(_, { name, key, variables, chain }, effects) {
    send(effects, { to: 'correlation', message: { name, key, variables, chain } });
  },

  ProcessCalled(state, event, effects) {
    const { callId, childId, token, elementId, variables: passed, spread } = event;
    openWait(
      state,
      { kind: 'call', id: callId, token, elementId, childId, passed, spread },
      effects,
    );
    if (!effects) return;
    const { processKey: key, processVersion: version, deployedWith, businessKey, chain } = event;
    const variables = event.passesAll ? { ...visibleTo(tokenOf(state, token)), ...passed } : passed;
    send(effects, {
      to: 'process',
      instanceId: childId,
      process: { key, version, versionTag: event.versionTag, deployedWith },
      beginning: { variables, businessKey, parent: { instanceId: state.id, callId }, chain },
    });
  },

  CallEnded(state, { callId }, effects) {
    endWait(state, waitOf(state, callId), effects);
  },

  EscalationPassedUp(state, { token, elementId, origin, code, chain }, effects) {
    if (token !== undefined) {
      openWait(state, { kind: 'escalation', id: origin, token, elementId }, effects);
    }
    const { instanceId, callId } = required(state.caller, 'caller');
    const written = writtenBy(state);
    const command = { type: 'childEscalated', callId, code, origin, written, chain } as const;
    send(effects, { to: 'instance', instanceId, command });
  },

  EscalationAnswered(_, { origin, chain }, effects) {
    const command = { type: 'escalationAnswered', origin, chain } as const;
    send(effects, { to: 'instance', instanceId: streamOf(origin), command });
  },

  ErrorPassedUp(state, { token, elementId, origin, code, message, variables, chain }, effects) {
    if (token !== undefined) {
      openWait(state, { kind: 'error', id: origin, token, elementId, code }, effects);
    }
    const { instanceId, callId } = required(state.caller, 'caller');
    const error = { code, message, variables, written: writtenBy(state) };
    const command = { type: 'childThrewError', callId, origin, chain, ...error } as const;
    send(effects, { to: 'instance', instanceId, command });
  },

  ErrorDeclined(_, { origin, chain }, effects) {
    const command = { type: 'errorNotCaught', origin, chain } as const;
    send(effects, { to: 'instance', instanceId: streamOf(origin), command });
  },

  DecisionRequested(state, event, effects) {
    const { requestId, token, elementId, decisionKey, decisionVersion, deployedWith, chain } =
      event;
    openWait(state, { kind: 'decision', id: requestId, token, elementId }, effects);
    if (!effects) return;
    const { versionTag } = event;
    const decision = { key: decisionKey, version: decisionVersion, versionTag, deployedWith };
    const variables = visibleTo(tokenOf(state, token));
    send(effects, { to: 'decision', requestId, elementId, decision, variables, chain });
  },

  DecisionEvaluated(state, { requestId }, effects) {
    endWait(state, waitOf(state, requestId), effects);
  },
};
