import * as signals from '../signals';
import type { Route } from './route';

export const signalRoutes = {
  broadcastSignal: {
    summary: 'Send a signal to everything that waits for it',
    method: 'POST',
    path: '/signals/broadcast',
    role: 'operator',
    body: signals.broadcastSignal,
    status: 202,
    answer: signals.broadcast,
  },
  publishMessage: {
    summary: 'Send a message to one instance',
    method: 'POST',
    path: '/messages',
    role: 'operator',
    body: signals.publishMessage,
    status: 202,
    answer: signals.publication,
  },
  reportRecord: {
    summary: 'Report that a record was created or updated',
    method: 'POST',
    path: '/records',
    role: 'operator',
    body: signals.reportRecord,
    status: 202,
    answer: signals.broadcast,
  },
  receiveEmail: {
    summary: 'Submit a received mail',
    method: 'POST',
    path: '/emails',
    role: 'operator',
    consumes: ['message/rfc822'],
    query: signals.emailQuery,
    status: 202,
    answer: signals.broadcast,
  },
} as const satisfies Record<string, Route>;
