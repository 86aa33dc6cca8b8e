import { listOf, page } from '../common';
import * as orgs from '../orgs';
import type { Route } from './route';

export const orgRoutes = {
  getIdentity: {
    summary: 'The identity and role of the key',
    method: 'GET',
    path: '/me',
    role: 'viewer',
    status: 200,
    answer: orgs.identity,
  },
  createOrg: {
    summary: 'Create an org; with a clock it is a sandbox',
    method: 'POST',
    path: '/orgs',
    role: 'root',
    body: orgs.createOrg,
    status: 201,
    answer: orgs.org,
  },
  listOrgs: {
    summary: 'The orgs that the key may see',
    method: 'GET',
    path: '/orgs',
    role: 'viewer',
    query: page,
    status: 200,
    answer: listOf(orgs.org),
  },
  getClock: {
    summary: "The org's time",
    method: 'GET',
    path: '/clock',
    role: 'viewer',
    status: 200,
    answer: orgs.clock,
  },
  advanceClock: {
    summary: "Move a sandbox's clock, and wait until the org is idle",
    method: 'POST',
    path: '/clock/advance',
    role: 'operator',
    body: orgs.advanceClock,
    status: 200,
    answer: orgs.clock,
  },
  createKey: {
    summary: 'Create a key, which is shown once',
    method: 'POST',
    path: '/keys',
    role: 'admin',
    body: orgs.createKey,
    status: 201,
    answer: orgs.createdKey,
  },
  listKeys: {
    summary: "The org's keys",
    method: 'GET',
    path: '/keys',
    role: 'admin',
    query: page,
    status: 200,
    answer: listOf(orgs.apiKey),
  },
  deleteKey: {
    summary: 'Revoke a key',
    method: 'DELETE',
    path: '/keys/:id',
    role: 'admin',
    status: 204,
  },
} as const satisfies Record<string, Route>;
