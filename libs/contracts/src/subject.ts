import { z } from 'zod';
import { caller } from './envelopes';

/** The services that a complete installation starts beside the gateway. */
export const serviceNames = ['instances', 'timers', 'signals', 'decisions', 'batching'] as const;

/**
 * These were part of the instances service in 0.1.0. Each can run alone, but `serve instances`
 * starts them too, and their subjects still begin with `millrace.instances`.
 */
export const servicesWithInstances = ['identity', 'history'] as const;

export type ServiceName = (typeof serviceNames)[number] | (typeof servicesWithInstances)[number];

/** A request that a service answers with a `Result<Reply>`. */
export interface Subject<Request, Reply> {
  service: ServiceName;
  name: string;
  schema: z.ZodType<Request>;
  /** Never set. It only carries the type of the reply. */
  reply?: Reply;
}

interface Declared<Request> {
  gives<Reply>(): Subject<Request, Reply>;
}

/** Subjects are constants: users' text travels in the payload. */
export function subject<Request>(
  service: ServiceName,
  action: string,
  schema: z.ZodType<Request>,
): Declared<Request> {
  const prefix = servicesWithInstances.some((name) => name === service) ? 'instances' : service;
  return { gives: () => ({ service, name: `millrace.${prefix}.${action}`, schema }) };
}

export const inOrg = z.object({ orgId: z.string() });
export const byId = inOrg.extend({ id: z.string() });
export const write = z.object({ caller });
