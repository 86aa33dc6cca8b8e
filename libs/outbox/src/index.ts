export {
  idempotencyRecordFor,
  isTransient,
  keyReused,
  once,
  onceEach,
  storedAnswerFor,
} from './idempotency';
export { type MessageSender, OutboxDispatcher, type OutboxMessage } from './outbox-dispatcher';
