import { once } from 'node:events';
import { createServer } from 'node:http';
import { Server, type AddressInfo, type Socket } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import { InputError, codeOf } from '../../core/base/errors';
import type { App } from './app';
import { isOwnHost } from './host-check';

/** A whole request must arrive within this, and one under way at a stop gets as long. */
const REQUEST_MS = 20_000;
/** At a stop, a kept connection gets this long to bring a request that may be on its way. */
const GRACE_MS = 250;

const WRONG_HOST = JSON.stringify({
  error: 'This service answers only as localhost. To reach it by another name, start it with --allow-host NAME.',
  field: 'Host',
});

export interface Listening {
  url: string;
  isLoopback: boolean;
  /** Takes no new connection, answers the requests under way, and closes. */
  drain: () => Promise<void>;
}

/**
 * On loopback it answers only to loopback's names, and to `allowedHosts`.
 * @param port 0 takes any that is free.
 */
export async function listen(
  app: Pick<App, 'fetch'>,
  host: string,
  port: number,
  allowedHosts: readonly string[] = [],
): Promise<Listening> {
  if (!host) throw new InputError('--host is empty.', 'Give an address, or leave it out.');
  const answer = getRequestListener(app.fetch);
  const allowed = [host, ...allowedHosts];
  let [isDraining, isLoopback] = [false, true];
  const timeouts = { requestTimeout: REQUEST_MS, headersTimeout: REQUEST_MS, connectionsCheckingInterval: 5000 };
  const server = createServer(timeouts, (request, response) => {
    if (isDraining) response.setHeader('Connection', 'close');
    if (!isLoopback || isOwnHost(request.headers.host, allowed)) return void answer(request, response);
    response.writeHead(403, { 'Content-Type': 'application/json', Connection: 'close' }).end(WRONG_HOST);
  });
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => sockets.add(socket.once('close', () => sockets.delete(socket))));
  const closeIdle = (): void => {
    server.closeIdleConnections();
    // A browser keeps spare connections on which it has sent nothing, and Node counts those as busy.
    for (const socket of sockets) if (!socket.bytesRead) socket.destroy();
  };
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    const problem = `${host}:${port} is in use, or not ours to open (${codeOf(error)}).`;
    throw new InputError(problem, 'Choose another --port or --host.');
  });
  const { address, family, port: taken } = server.address() as AddressInfo;
  isLoopback = /^((::ffff:)?127\.|::1$)/.test(address);
  return {
    url: `http://${family === 'IPv6' ? `[${address}]` : address}:${taken}`,
    isLoopback,
    async drain() {
      isDraining = true;
      // The HTTP server's own `close` would at once cut the idle connections, and any request on its way in one.
      const closed = new Promise((resolve) => Server.prototype.close.call(server, resolve));
      const sweeper = setInterval(closeIdle, GRACE_MS);
      const deadline = setTimeout(() => server.closeAllConnections(), REQUEST_MS);
      await closed;
      clearInterval(sweeper);
      clearTimeout(deadline);
    },
  };
}
