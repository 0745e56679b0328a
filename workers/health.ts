import { once } from 'node:events';
import { createServer } from 'node:http';
import { codeOf, InputError, messageOf } from '../core/base/errors';

/**
 * Answers every HTTP request with 200 and `ok`, or with 503 and what `trouble` finds.
 * @returns A function that closes the server.
 */
export async function serveHealth(address: string, trouble: () => Promise<string | undefined>): Promise<() => void> {
  const server = createServer((_request, response) => {
    void trouble()
      .catch(messageOf)
      .then((found) => {
        response.writeHead(found ? 503 : 200, { 'content-type': 'text/plain' }).end(`${found ?? 'ok'}\n`);
      });
  });
  const [, host, port] = /^\[?(.+?)\]?:(\d+)$/.exec(address) ?? [];
  try {
    await once(server.listen(Number(port), host), 'listening');
  } catch (error) {
    throw new InputError(`The health check can't listen on ${address} (${codeOf(error)}).`, 'Give a free HOST:PORT.');
  }
  return () => server.close().closeAllConnections();
}
