import { hash } from 'node:crypto';
import { Bus } from '@millrace/bus';
import { api, type Caller, ok, orgNotFound, type Result, subjects } from '@millrace/contracts';
import { readTraceparent } from '@millrace/tracing';
import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { LRUCache } from 'lru-cache';
import type { UploadedFile } from '../http/call';
import { invalidRequest } from '../http/problems';
import { bytesOf } from '../http/read-request';

const MAX_KEY_LENGTH = 1024;

/** Works out on whose behalf, and in which org, a request is made. */
@Injectable()
export class Callers {
  /** Only for a second, because an org may be gone after a restore. Requests share a look-up. */
  private readonly existing = new LRUCache<string, Promise<Result<unknown>>>({
    max: 10_000,
    ttl: 1000,
  });

  constructor(private readonly bus: Bus) {}

  /** `files` stand for a multipart body, whose bytes differ each time that it is sent. */
  async of(
    request: FastifyRequest,
    askedOrg?: string,
    files?: UploadedFile[],
  ): Promise<Result<Caller>> {
    const { identity } = request;
    if (!identity) throw new Error('A request passed the gate without an identity');
    const orgId = askedOrg ?? identity.org_id ?? 'default';
    if ((identity.org_id ?? orgId) !== orgId || !api.orgId.safeParse(orgId).success) {
      return orgNotFound(orgId);
    }
    const org = await (this.existing.get(orgId) ?? this.lookUp(orgId));
    if (!org.ok) return org;

    const { id: requestId, traceparent } = request;
    const caller = { orgId, actor: identity.actor, requestId, traceparent };
    const key = request.method === 'POST' ? request.headers['idempotency-key'] : undefined;
    if (typeof key !== 'string' || key === '') return ok(caller);
    if (key.length > MAX_KEY_LENGTH) {
      return invalidRequest(`An Idempotency-Key may have ${MAX_KEY_LENGTH} characters.`);
    }
    const id = digest(JSON.stringify([orgId, request.routeOptions.url, request.params, key]));
    const content = files ? files.map(({ bytes }) => digest(bytes)).join() : bytesOf(request);
    return ok({ ...caller, once: { id, fingerprint: digest(content) } });
  }

  private lookUp(orgId: string): Promise<Result<unknown>> {
    const found = this.bus.call(subjects.getOrg, { orgId }).then((org) => {
      if (org.ok) return ok(null);
      this.existing.delete(orgId);
      return org;
    });
    this.existing.set(orgId, found);
    return found;
  }
}

function digest(content: string | Uint8Array): string {
  return hash('sha256', content, 'base64url').slice(0, 24);
}

/** Each item of a bulk request takes effect once by itself. */
export function forItem(caller: Caller, index: number): Caller {
  return caller.once
    ? { ...caller, once: { ...caller.once, id: `${caller.once.id}#${index}` } }
    : caller;
}

/** The items of one bulk request may belong to different traces. */
export function inTrace(caller: Caller, given?: string): Caller {
  const traceparent = caller.traceparent && readTraceparent(given);
  return traceparent ? { ...caller, traceparent } : caller;
}

export function asWorker(caller: Caller, workerId?: string): Caller {
  return workerId === undefined
    ? caller
    : { ...caller, actor: `${caller.actor}/worker:${workerId}` };
}
