import { expect, it } from 'vitest';
import { resultOfDelivery, routeMessage } from '../src';

const NOW = 1000;
const older = { definitionId: 'older', elementId: 'start' };
const newer = { definitionId: 'newer', elementId: 'start' };
const startEvents = [older, newer];

it('prefers a subscription, then the start event that was deployed last', () => {
  const message = { expiresAt: NOW, isBuffered: false };
  expect(routeMessage(message, { subscriptionId: '1.1', startEvents }, NOW)).toEqual({
    outcome: 'correlated',
    subscriptionId: '1.1',
  });
  expect(routeMessage(message, { startEvents }, NOW)).toEqual({ outcome: 'started', start: newer });
  expect(routeMessage(message, { startEvents: [] }, NOW)).toEqual({ outcome: 'dropped' });
});

it('never starts a process with a buffered message, and drops it when it expires', () => {
  const message = { expiresAt: NOW + 1, isBuffered: true };
  expect(routeMessage(message, { startEvents }, NOW)).toEqual({ outcome: 'buffered' });
  expect(routeMessage(message, { subscriptionId: '1.1', startEvents }, NOW + 1)).toEqual({
    outcome: 'dropped',
  });
});

it('skips a subscription that refuses a message, and drops a message whose start is refused', () => {
  expect(resultOfDelivery({ outcome: 'correlated', subscriptionId: '1.1' }, false)).toEqual({
    skipSubscription: '1.1',
  });
  expect(resultOfDelivery({ outcome: 'started', start: newer }, false)).toEqual({
    outcome: 'dropped',
  });
});
