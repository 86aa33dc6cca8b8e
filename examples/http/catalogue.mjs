// A small API for price.bpmn to call. It knows one article, and wants a token.
import { createServer } from 'node:http';

const server = createServer((request, response) => {
  const article = new URL(request.url, 'http://localhost').searchParams.get('article');
  if (request.headers.authorization !== 'Bearer example-token') response.writeHead(401).end();
  else if (article !== 'teapot') response.writeHead(404).end();
  else response.writeHead(200, { 'content-type': 'application/json' }).end('{"price": 18.5}');
});

server.listen(Number(process.env.PORT ?? 8090), '127.0.0.1', () => {
  console.log(`The catalogue is at http://127.0.0.1:${server.address().port}`);
});
