import type { EmailTrigger, ExpressionScope, MessageTrigger, SignalTrigger } from '@millrace/bpmn';
import { isName, relatedKey, replyKey, type Variables } from '@millrace/contracts';
import type { OpenWait, Token } from '../state/state';
import { evaluateName, holdsIfSet, scopeOf } from '../step/evaluate';
import { IncidentCause } from '../step/incident-cause';
import type { Step } from '../step/step';
import { declare, partition } from '../step/variables';
import { checkDelivery } from './failed-delivery';
import { eventOf, repeats, triggered } from './fire';
import { isListening, type Listener, listenerFieldsOf, type WaitOpener } from './listener';
import { changeWaitsOf, checkChange } from './record-change';

export function subscriptionFor(
  step: Step,
  listener: Listener,
  trigger: MessageTrigger | SignalTrigger | EmailTrigger,
  scope: ExpressionScope,
): WaitOpener {
  const name = trigger.type === 'email' ? '' : evaluateName(trigger.name, scope);
  let key = '';
  if (trigger.type === 'message') key = correlationKey(step, trigger, scope) ?? '';
  if (trigger.type === 'email') key = emailKey(step, listener.owner, trigger);
  const subject = { topic: trigger.type, name, key };
  return (id) => ({
    type: 'SubscriptionOpened',
    ...listenerFieldsOf(listener),
    subscriptionId: id,
    ...subject,
  });
}

export function correlationKey(
  step: Step,
  { key }: MessageTrigger,
  scope: ExpressionScope,
): string | undefined {
  return key ? evaluateName(key, scope) : (step.state.businessKey ?? undefined);
}

/** Delivers a signal, message, e-mail or report to a subscription, or a report to a condition. */
export function deliver(step: Step, wait: OpenWait, variables?: Variables): void {
  if (wait.kind === 'condition') return checkChange(step, wait, variables);
  if (wait.kind !== 'subscription') return;
  if (wait.topic === 'record') {
    if (isListening(wait)) return checkChange(step, wait, variables);
    const [record] = partition(variables ?? {}, (name) => name === 'record');
    declare(step, step.state.root, record);
    return deliverToEach(step, changeWaitsOf(step), variables);
  }
  if (!isListening(wait)) return;
  if (wait.topic === 'email' && !acceptsEmail(step, wait, variables)) return;
  const staysOpen = repeats(eventOf(step, wait)) || undefined;
  const { elementId, id: subscriptionId } = wait;
  step.emit({ type: 'SubscriptionTriggered', elementId, subscriptionId, staysOpen });
  triggered(step, wait, variables);
}

/** A thrown signal reaches those events of its own instance that wait for it at that moment. */
export function deliverOwnSignal(step: Step, name: string, variables?: Variables): void {
  if (name.startsWith('@')) return;
  deliverToEach(step, [...(step.state.signals.get(name) ?? [])], variables);
}

/** The first delivery always happens immediately, so a message is never left for a later slice. */
export function deliverToEach(step: Step, waits: OpenWait[], variables?: Variables): void {
  let payload: number | undefined;
  for (const [index, wait] of waits.entries()) {
    // Delivering to one subscription may have closed the next.
    if (!step.state.waits.has(wait.id)) continue;
    if (index === 0 || !step.budget.isSpent) {
      deliver(step, wait, variables);
    } else {
      if (variables) payload ??= step.agenda.addPayload(variables);
      step.agenda.urgent.add({ waitId: wait.id, ...(payload !== undefined && { payload }) });
    }
  }
}

function emailKey(step: Step, owner: Token, trigger: EmailTrigger): string {
  if (trigger.replyTo === undefined && !trigger.isRelatedToTarget) return '';
  const key =
    trigger.replyTo === undefined ? keyOfTarget(step) : keyOfReply(owner, trigger.replyTo);
  if (isName(key)) return key;
  throw new IncidentCause(
    'UNSUITABLE_VALUE',
    'The id that the e-mail must refer to is too long. Modify the instance to go on at another element, or cancel it.',
  );
}

function keyOfTarget({ state }: Step): string {
  if (state.target) return relatedKey(state.target);
  throw new IncidentCause(
    'NO_TARGET',
    'The e-mail must be related to the target record, but no record started this instance. ' +
      'Migrate it to a version without relatedTo and resolve this incident, or cancel it.',
  );
}

function keyOfReply(owner: Token, senderId: string): string {
  for (let scope: Token | undefined = owner; scope; scope = scope.parent) {
    const messageId = scope.mails?.get(senderId);
    if (messageId !== undefined) return replyKey(messageId);
  }
  throw new IncidentCause(
    'NO_EMAIL_SENT',
    `No job of "${senderId}" has returned an emailMessageId, so no reply can be recognised. ` +
      `Resolve this incident once one has, or modify the instance to run "${senderId}" again.`,
  );
}

function acceptsEmail(step: Step, wait: OpenWait, variables?: Variables): boolean {
  const trigger = eventOf(step, wait).triggers[wait.trigger ?? 0];
  const condition = trigger?.type === 'email' ? trigger.condition : undefined;
  if (!condition) return true;
  const scope = scopeOf(step, step.token(wait.token), variables);
  return checkDelivery(step, wait, variables, () => holdsIfSet(condition, scope));
}
