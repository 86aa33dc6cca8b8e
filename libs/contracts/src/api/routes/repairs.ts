import { emptyBody, listOf } from '../common';
import { instance, waitFilter } from '../instances';
import * as repairs from '../repairs';
import type { Route } from './route';

export const repairRoutes = {
  listTokens: {
    summary: "An instance's tokens, with their scopes and local variables",
    method: 'GET',
    path: '/instances/:id/tokens',
    role: 'viewer',
    query: repairs.tokenFilter,
    status: 200,
    answer: listOf(repairs.tokenDetail),
  },
  modifyInstance: {
    summary: 'End tokens and start others, all or nothing, or preview the result',
    method: 'POST',
    path: '/instances/:id/modify',
    role: 'operator',
    body: repairs.modifyInstance,
    status: 200,
    answer: instance,
  },
  restartInstance: {
    summary: 'Start a new instance with the variables and positions that this one had',
    method: 'POST',
    path: '/instances/:id/restart',
    role: 'operator',
    body: repairs.restartInstance,
    status: 201,
    answer: instance,
  },
  listTimers: {
    summary: 'The timers that instances wait for',
    method: 'GET',
    path: '/timers',
    role: 'viewer',
    query: waitFilter,
    status: 200,
    answer: listOf(repairs.timer),
  },
  rescheduleTimer: {
    summary: 'Change when a timer fires',
    method: 'POST',
    path: '/timers/:id/reschedule',
    role: 'operator',
    body: repairs.rescheduleTimer,
    status: 204,
  },
  retireProcess: {
    summary: 'Stop a version from starting instances; the newest other one takes over',
    method: 'POST',
    path: '/processes/:id/retire',
    role: 'operator',
    body: emptyBody,
    status: 204,
  },
  reinstateProcess: {
    summary: 'Let a retired version start instances again',
    method: 'POST',
    path: '/processes/:id/reinstate',
    role: 'operator',
    body: emptyBody,
    status: 204,
  },
} as const satisfies Record<string, Route>;
