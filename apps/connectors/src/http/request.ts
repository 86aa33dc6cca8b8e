import { stringifyJson, type WorkerJob } from '@millrace/client';
import { isJsonObject } from '@millrace/contracts';
import { incident, inputsOf, textOf } from '../inputs';
import type { HttpPolicy } from './policy';

export interface HttpRequest {
  method: string;
  url: URL;
  headers: Headers;
  body: string | undefined;
  followsRedirects: boolean;
}

export type Fields = (readonly [string, string])[];

/** A request as a task describes it. */
export interface RequestParts {
  method: string | undefined;
  url: string | undefined;
  query: Fields;
  headers: Fields;
  body: unknown;
}

export interface HttpTask {
  request: HttpRequest;
  timeoutMs: number;
  resultVariable: string;
}

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'];

/** These headers control the connection, and some could bypass the allow-list. */
const RESERVED = /^(host|connection|keep-alive|content-length|transfer-encoding|upgrade|expect)$/i;

/** A task header, which is fixed text of the model, wins over an input of the same name. */
export function readTask(job: WorkerJob, policy: HttpPolicy): HttpTask {
  const inputs = inputsOf(job, 'http');
  const fixed = Object.entries(job.headers).map(
    ([name, value]) => [name, policy.secrets.fill(String(value ?? ''))] as const,
  );
  const setting = (name: string): string | undefined =>
    fixed.find(([each]) => each === name)?.[1] || textOf(inputs[name], `http.${name}`);
  const fields = (input: string, prefix: string): Fields => [
    ...entriesOf(inputs[input], `http.${input}`),
    ...fixed
      .filter(([name, value]) => name.startsWith(prefix) && value !== '')
      .map(([name, value]) => [name.slice(prefix.length), value] as const),
  ];

  const request = buildRequest(job, {
    method: setting('method'),
    url: setting('url'),
    query: fields('query', 'query.'),
    headers: fields('headers', 'header.'),
    body: inputs.body,
  });

  const timeoutMs = Number(setting('timeoutMs') ?? policy.timeoutMs);
  if (!Number.isInteger(timeoutMs) || timeoutMs < 1) {
    throw incident('"timeoutMs" must be a whole number above 0.');
  }
  return {
    request,
    timeoutMs: Math.min(timeoutMs, policy.timeoutMs),
    resultVariable: textOf(job.headers.resultVariable, 'resultVariable') ?? 'response',
  };
}

export function buildRequest(job: WorkerJob, parts: RequestParts): HttpRequest {
  const method = (parts.method ?? 'GET').toUpperCase();
  if (!METHODS.includes(method)) throw incident(`The method must be one of ${METHODS.join(', ')}.`);
  const url = readUrl(parts.url);
  if (parts.query.length > 0) url.search = withParameters(url.search, parts.query);
  const headers = readHeaders(parts.headers);
  if (job.traceparent && !headers.has('traceparent')) headers.set('traceparent', job.traceparent);
  const body = readBody(parts.body, headers);
  if (!takesBody(method)) {
    if (body !== undefined) throw incident(`A ${method} request has no body. Set the method.`);
  } else if (!headers.has('idempotency-key')) {
    // The same for every attempt of this job.
    headers.set('idempotency-key', job.id);
  }
  return { method, url, headers, body, followsRedirects: true };
}

export function takesBody(method = 'GET'): boolean {
  return !/^(GET|HEAD)$/i.test(method);
}

/** The URL's other parameters keep their bytes. `URLSearchParams` would decode them as UTF-8. */
function withParameters(search: string, parameters: Fields): string {
  let pairs = search === '' ? [] : search.slice(1).split('&');
  for (const [name, value] of parameters) {
    const isNamed = (pair: string): boolean => new URLSearchParams(`&${pair}`).has(name);
    const first = pairs.findIndex(isNamed);
    pairs = pairs.filter((pair) => !isNamed(pair));
    pairs.splice(
      first < 0 ? pairs.length : first,
      0,
      new URLSearchParams([[name, value]]).toString(),
    );
  }
  return `?${pairs.join('&')}`;
}

function readUrl(text: string | undefined): URL {
  if (text === undefined) throw incident('The task has no URL. Map an input to "http.url".');
  if (!URL.canParse(text)) throw incident(`"${text}" is not a URL. Begin it with https://.`);
  return new URL(text);
}

export function entriesOf(context: unknown, name: string): [string, string][] {
  if (context === undefined || context === null) return [];
  if (!isJsonObject(context)) throw incident(`"${name}" must be a context, such as {page: 2}.`);
  return Object.entries(context)
    .filter(([, value]) => value !== null)
    .map(([key, value]) => [key, textOf(value, `${name}.${key}`) ?? '']);
}

function readHeaders(fields: Fields): Headers {
  const headers = new Headers({ 'user-agent': 'millrace' });
  for (const [name, value] of fields) {
    if (RESERVED.test(name)) throw incident(`A task cannot set the header "${name}". Remove it.`);
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name) || /[^\t\x20-\x7e\xa0-\xff]/.test(value)) {
      throw incident(
        `The header "${name}" holds a line break or a character that HTTP does not allow.`,
      );
    }
    headers.set(name, value);
  }
  return headers;
}

function readBody(body: unknown, headers: Headers): string | undefined {
  if (body === undefined || body === null) return undefined;
  if (typeof body === 'string') return body;
  if (headers.get('content-type')?.startsWith('application/x-www-form-urlencoded')) {
    return new URLSearchParams(entriesOf(body, 'http.body')).toString();
  }
  if (!headers.has('content-type')) headers.set('content-type', 'application/json');
  return stringifyJson(body);
}
