import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** What only a partition's commit, and only a closer's publication, carries. */
export const SCRIPTS = { commit: '"kind":"committed"', publish: '"kind":"published"' };

/** One process's way to Redis, which can be held up or cut at a chosen script. `target` gives the port to lead to. */
export async function openWire(target) {
  const sockets = new Set();
  let trap;
  let severed = false;

  function carry(client) {
    if (severed) return client.destroy();
    const redis = connect({ port: target(), host: '127.0.0.1', noDelay: true });
    for (const socket of [client, redis]) {
      sockets.add(socket);
      socket.on('error', () => {});
      socket.on('close', () => {
        sockets.delete(socket);
        client.destroy();
        redis.end();
      });
    }
    redis.pipe(client);
    client.on('data', (chunk) => {
      const sprung = trap && chunk.includes(trap.mark) ? trap : undefined;
      if (sprung) trap = undefined;
      if (sprung) sprung.spring({ client, redis, chunk });
      else redis.write(chunk);
    });
  }

  const server = createServer({ noDelay: true }, carry).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const next = (script, spring) =>
    new Promise((resolve) => {
      trap = { mark: SCRIPTS[script], spring: (caught) => resolve(spring(caught)) };
    });

  return {
    url: `redis://127.0.0.1:${server.address().port}`,
    /** Resolves when the process next sends that script. */
    passes: (script) => next(script, ({ redis, chunk }) => redis.write(chunk)),
    /** Holds the next such script back, with all that follows it, and gives what lets it go on. */
    hold: (script) =>
      next(script, ({ client, redis, chunk }) => {
        client.pause();
        return () => {
          redis.write(chunk);
          client.resume();
        };
      }),
    /** Lets the next such script run, and cuts the connection in place of its reply. */
    cut: (script) =>
      next(script, async ({ client, redis, chunk }) => {
        redis.unpipe(client).resume().write(chunk);
        await Promise.race(['data', 'close'].map((name) => new Promise((resolve) => redis.once(name, resolve))));
        client.resetAndDestroy();
      }),
    /** Cuts all connections and refuses new ones, until the function that it gives is called. */
    sever() {
      severed = true;
      for (const socket of sockets) socket.destroy();
      return () => {
        severed = false;
      };
    },
    disarm() {
      trap = undefined;
    },
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
