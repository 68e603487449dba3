import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';

/** A webhook that keeps the transitions it takes, and answers 503 whenever `fails` says so. */
export async function startReceiver(fails = () => false) {
  const taken = [];
  const server = createServer(async (request, response) => {
    // A sender that is killed leaves half a request.
    const transition = await json(request).catch(() => undefined);
    const takes = transition !== undefined && !fails();
    if (takes) taken.push({ ...transition, key: request.headers['idempotency-key'] });
    response.writeHead(takes ? 204 : 503).end();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    url: `http://127.0.0.1:${server.address().port}/`,
    taken,
    close: () => server.close().closeAllConnections(),
  };
}
