import { JobFailure, type WorkerJob } from '@millrace/client';
import { isJsonObject } from '@millrace/contracts';
import { incident, textOf } from '../../inputs';
import { describeAnswer, exchange, type HttpContext } from '../exchange';
import { buildRequest, type Fields } from '../request';
import { jsonOrText } from '../response';
import type { Secrets } from '../secrets';

/** What to add to a request, and the secrets with those that were derived for it. */
export interface Credentials {
  headers: Fields;
  query: Fields;
  secrets: Secrets;
}

type Field = (name: string) => string | undefined;

/** Reads the input `authentication` of Camunda 8's REST connector. */
export async function authenticate(
  job: WorkerJob,
  input: unknown,
  context: HttpContext,
): Promise<Credentials> {
  const fields = isJsonObject(input) ? input : {};
  const field: Field = (name) => textOf(fields[name], `authentication.${name}`);
  const { secrets } = context.policy;
  const type = field('type') ?? 'noAuth';
  switch (type) {
    case 'noAuth':
      return { headers: [], query: [], secrets };
    case 'basic':
      return basic(required(field, 'username'), field('password') ?? '', secrets);
    case 'bearer':
      return bearer(required(field, 'token'), secrets);
    case 'apiKey': {
      const key: Fields = [[required(field, 'name'), required(field, 'value')]];
      const isInQuery = field('apiKeyLocation') === 'query';
      return { headers: isInQuery ? [] : key, query: isInQuery ? key : [], secrets };
    }
    case 'oauth-client-credentials-flow':
      return requestToken(job, field, { grant_type: 'client_credentials' }, context);
    case 'oauth-refresh-token': {
      const grant = { grant_type: 'refresh_token', refresh_token: required(field, 'refreshToken') };
      return requestToken(job, field, grant, context);
    }
    default:
      throw incident(`The authentication type "${type}" is not supported. Use a worker.`);
  }
}

function required(field: Field, name: string): string {
  const value = field(name);
  if (value === undefined) throw incident(`The input "authentication.${name}" is empty. Set it.`);
  return value;
}

function basic(user: string, password: string, secrets: Secrets): Credentials {
  const pair = `${user}:${password}`;
  const encoded = Buffer.from(pair).toString('base64');
  const headers: Fields = [['authorization', `Basic ${encoded}`]];
  return { headers, query: [], secrets: secrets.derive(encoded, pair) };
}

function bearer(token: string, secrets: Secrets): Credentials {
  return { headers: [['authorization', `Bearer ${token}`]], query: [], secrets };
}

async function requestToken(
  job: WorkerJob,
  field: Field,
  grant: Record<string, string>,
  context: HttpContext,
): Promise<Credentials> {
  const { policy } = context;
  const client = {
    client_id: required(field, 'clientId'),
    client_secret: field('clientSecret') ?? null,
  };
  const inHeader =
    field('clientAuthentication') === 'basicAuthHeader'
      ? basic(client.client_id, client.client_secret ?? '', policy.secrets)
      : undefined;
  const options = { scope: field('scopes') ?? null, audience: field('audience') ?? null };
  const request = buildRequest(job, {
    method: 'POST',
    url: required(field, 'oauthTokenEndpoint'),
    query: [],
    headers: [['content-type', 'application/x-www-form-urlencoded'], ...(inHeader?.headers ?? [])],
    body: { ...grant, ...options, ...(inHeader ? {} : client) },
  });
  // The key belongs to the task's own request.
  request.headers.delete('idempotency-key');
  const secrets = inHeader?.secrets ?? policy.secrets;
  const answer = await exchange(request, policy.timeoutMs, {
    ...context,
    policy: { ...policy, secrets },
  });
  const body = jsonOrText(answer.text ?? '', secrets);
  const token = answer.status < 400 && isJsonObject(body) ? body.access_token : undefined;
  if (typeof token !== 'string') {
    throw new JobFailure(`No access token was issued: ${describeAnswer(request, answer)}`);
  }
  return bearer(token, secrets.withToken(token));
}
