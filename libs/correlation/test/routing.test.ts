import { expect, it } from 'vitest';
import { afterDelivery, causesDuplicate, rivalIdsOf, routeMessage } from '../src';

const NOW = 1000;
const FRESH = { expiresAt: NOW, isBuffered: false, served: [], queued: [] };
const BUFFERED = { ...FRESH, expiresAt: NOW + 1, isBuffered: true };

const start = (definitionId, more = {}) => ({ definitionId, group: '', ...more });
const [older, newer] = [start('older'), start('newer')];
const shared = { subscriptionId: '1.1', group: '' };
const own = { subscriptionId: '2.1', group: 'p' };

function route(message, found, now = NOW) {
  return routeMessage(message, { subscribers: [], starts: [], ...found }, now);
}

it('prefers a subscription, then the start event that was deployed last', () => {
  const starts = [older, newer];
  expect(route(FRESH, { subscribers: [shared], starts })).toMatchObject(shared);
  expect(route(FRESH, { starts })).toMatchObject({ outcome: 'started', start: newer });
  expect(route(FRESH, {}).outcome).toBe('dropped');
});

it('starts a process with a buffered message only if it is queued for it', () => {
  expect(route(BUFFERED, { starts: [newer] }).outcome).toBe('buffered');
  expect(route({ ...BUFFERED, queued: [''] }, { starts: [newer] }).outcome).toBe('started');
});

it('drops a buffered message when it expires', () => {
  expect(route(BUFFERED, { subscribers: [shared] }, NOW + 1).outcome).toBe('dropped');
});

it('serves each group once, and the shared group last', () => {
  const found = { subscribers: [shared, own], starts: [start('p2', { group: 'p' })] };
  expect(route(FRESH, found)).toMatchObject(own);
  const { isUsedUp, ...progress } = afterDelivery(FRESH, 'p');
  expect(isUsedUp).toBe(false);
  expect(route({ ...FRESH, ...progress }, found)).toMatchObject(shared);
  expect(afterDelivery(progress, '').isUsedUp).toBe(true);
});

it('keeps a message for a process whose key is held, even after the shared group has it', () => {
  const starts = [start('p1', { group: 'p', isKeyHeld: true })];
  const next = route({ ...FRESH, expiresAt: NOW + 1 }, { subscribers: [shared], starts });
  expect(next).toMatchObject({ ...shared, queued: ['p'] });
  expect(afterDelivery({ served: [], queued: next.queued }, '').isUsedUp).toBe(false);
});

it('remembers the id of a message that reached nobody only until it expires', () => {
  const lifetime = { expiresAt: NOW, rememberedUntil: NOW + 10 };
  expect(causesDuplicate({ ...lifetime, served: [] }, NOW - 1)).toBe(true);
  expect(causesDuplicate({ ...lifetime, served: [] }, NOW)).toBe(false);
  expect(causesDuplicate({ ...lifetime, served: [''] }, NOW + 9)).toBe(true);
  expect(causesDuplicate({ ...lifetime, served: [''] }, NOW + 10)).toBe(false);
});

it('finds rivals on both sides of a subscription, in its own instance', () => {
  expect(rivalIdsOf('i.100')).toEqual(expect.arrayContaining(['i.50', 'i.99', 'i.100', 'i.150']));
  expect(rivalIdsOf('i.2')[0]).toBe('i.1');
});
