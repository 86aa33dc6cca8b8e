import { once } from 'node:events';
import { createServer } from 'node:http';

/** A server on loopback that keeps its requests, and answers with `reply`. */
export async function listen() {
  const site = { requests: [], reply: undefined };
  site.server = createServer(async (request, response) => {
    const { method, url, headers } = request;
    const seen = { method, url, headers, body: String(Buffer.concat(await request.toArray())) };
    site.requests.push(seen);
    site.reply(response, seen);
  }).listen(0, '127.0.0.1');
  await once(site.server, 'listening');
  return Object.assign(site, { url: `http://127.0.0.1:${site.server.address().port}` });
}

export const json =
  (text, status = 200) =>
  (response) =>
    response.writeHead(status, { 'content-type': 'application/json' }).end(text);

export const redirect = (status, location) => (response) =>
  response.writeHead(status, { location }).end();

/** Each reply answers one request, and the last one answers all the rest. */
export const inTurn =
  (...replies) =>
  (response) =>
    (replies.length > 1 ? replies.shift() : replies[0])(response);
