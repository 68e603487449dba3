import { once } from 'node:events';
import { type Api, parseToken, startApi } from '../../dashboards-api/server.ts';
import { RequestError } from '../../operators/request/error.ts';
import { type Service, startService } from '../../services/service.ts';
import { runDemo } from '../demo/demo.ts';
import { limitsFrom, secretly } from '../flags.ts';
import { VERSION } from '../version.ts';
import { openBackends } from './backends.ts';
import { banner } from './banner.ts';
import { createLogger } from './logger.ts';
import type { ServeOptions } from './options.ts';
import { receiversFrom } from './receivers.ts';

async function listen(service: Service, options: ServeOptions): Promise<Api> {
  const { host, port, role, auth, allowOrigin: allowOrigins, token = [] } = options;
  const tokens = token.map((text) => secretly('--token', () => parseToken(text)));
  try {
    return await startApi(service, { host, port, tokens, noAuth: !auth, allowOrigins, role, version: VERSION });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw error;
    throw new Error(`port ${port} on ${host} is in use; stop what uses it, or choose another with --port`);
  }
}

/** The one place where everything is wired together. Resolves once a signal has stopped it all. */
export async function serve(options: ServeOptions): Promise<void> {
  const { role, takeover: leaseMs } = options;
  if (role !== 'all' && (options.kafka === undefined || options.redis === undefined)) {
    throw new RequestError(`--role ${role} needs --kafka and --redis: embedded topics and state serve one process`);
  }
  const stopped = Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')]);
  const logger = createLogger(options.logLevel);
  const limits = limitsFrom(options);
  const receivers = receiversFrom(options);
  const pinned = new Map<string, unknown>();

  const { log, store, release } = await openBackends(options, logger);
  const service = startService({ log, store, limits, logger, role, receivers, pinned, leaseMs });
  try {
    const api = await listen(service, options);
    const demo = options.demo ? runDemo(service).subscribe() : undefined;
    process.stdout.write(banner(api.url, options));
    await stopped;
    demo?.unsubscribe();
    await api.close();
  } finally {
    await service.close();
    await release();
  }
}
