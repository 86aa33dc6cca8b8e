import { incident } from '../inputs';
import type { HttpPolicy } from './policy';
import type { HttpRequest } from './request';

const REDIRECTS = [301, 302, 303, 307, 308];
const MAX_REDIRECTS = 5;
const CREDENTIALS = ['authorization', 'proxy-authorization', 'cookie'];

/** Follows redirects itself, so that every hop is checked before it is made. */
export async function send(
  first: HttpRequest,
  policy: HttpPolicy,
  signal: AbortSignal,
): Promise<Response> {
  let request = first;
  for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
    check(request, policy);
    const { url, followsRedirects, ...init } = request;
    const response = await fetch(url, { ...init, redirect: 'manual', signal });
    const location = response.headers.get('location');
    if (!followsRedirects || !REDIRECTS.includes(response.status) || location === null) {
      return response;
    }
    await response.body?.cancel();
    request = redirected(request, response.status, location, policy);
  }
  throw incident(`${first.url.origin} redirects more than ${MAX_REDIRECTS} times.`);
}

function check({ url, headers, body = '' }: HttpRequest, { allows, secrets }: HttpPolicy): void {
  if (!/^https?:$/.test(url.protocol)) {
    throw incident(`Only http: and https: can be called, not ${url.protocol}`);
  }
  if (url.username || url.password) {
    throw incident('A URL cannot hold a user or password. Use an Authorization header.');
  }
  if (!allows(url)) {
    throw incident(`${url.origin} is not an allowed host. Add it to MILLRACE_HTTP_ALLOW.`);
  }
  const name = secrets.findForbidden([url.href, ...headers.values(), body].join('\n'), url);
  if (name !== undefined) {
    throw incident(
      `The secret "${name}" may not go to ${url.origin}. See MILLRACE_SECRET_${name}_HOSTS.`,
    );
  }
}

function redirected(
  request: HttpRequest,
  status: number,
  location: string,
  { secrets }: HttpPolicy,
): HttpRequest {
  if (!URL.canParse(location, request.url.href)) {
    throw incident(`${request.url.origin} redirects to something that is not a URL.`);
  }
  const url = new URL(location, request.url);
  const headers = new Headers(request.headers);
  for (const [name, value] of request.headers) {
    const isCredential =
      CREDENTIALS.includes(name) || secrets.findForbidden(value, url) !== undefined;
    if (isCredential && url.origin !== request.url.origin) headers.delete(name);
  }
  // As browsers do.
  const becomesGet =
    status === 303 ? request.method !== 'HEAD' : status < 303 && request.method === 'POST';
  if (!becomesGet) return { ...request, url, headers };
  headers.delete('content-type');
  return { ...request, method: 'GET', url, headers, body: undefined };
}
