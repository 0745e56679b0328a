import { once } from 'node:events';
import { createServer, type IncomingMessage, request } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { LOOPBACK } from '../../../workers/server/free-port';

export type Fault = 'throttle' | 'conflict' | 'drop' | 'lose the answer' | 'cut the answer' | 'spoil the answer';

export interface Seen {
  method: string;
  url: string;
  headers: IncomingMessage['headers'];
}

const REFUSALS = { throttle: [503, 'SlowDown'], conflict: [409, 'ConditionalRequestConflict'] } as const;

export type Proxy = Awaited<ReturnType<typeof startProxy>>;

/** Stands before a server on loopback, records the requests and misbehaves as `fault` says. */
export async function startProxy(port: number) {
  const server = createServer(async (incoming, outgoing) => {
    const seen = { method: incoming.method!, url: incoming.url!, headers: incoming.headers };
    proxy.seen.push(seen);
    const fault = proxy.fault(seen);
    if (fault === 'drop') return incoming.socket.destroy();
    const body = await buffer(incoming).catch(() => undefined);
    if (fault === 'throttle' || fault === 'conflict') {
      const [status, code] = REFUSALS[fault];
      return outgoing
        .writeHead(status, { 'content-type': 'application/xml' })
        .end(`<Error><Code>${code}</Code></Error>`);
    }
    const headers = { ...seen.headers, expect: [] };
    const onward = request({ host: LOOPBACK, port, method: seen.method, path: seen.url, headers }, async (answer) => {
      const bytes = await buffer(answer);
      if (fault === 'lose the answer') return proxy.meanwhile().then(() => incoming.socket.destroy());
      outgoing.writeHead(answer.statusCode!, answer.headers);
      if (fault === 'spoil the answer') bytes[0] ^= 1;
      if (fault !== 'cut the answer') return outgoing.end(bytes);
      return outgoing.write(bytes.subarray(0, bytes.length >> 1), () => incoming.socket.end());
    });
    return onward.on('error', () => incoming.socket.destroy()).end(body);
  });
  await once(server.listen(0, LOOPBACK), 'listening');
  const proxy = {
    port: (server.address() as AddressInfo).port,
    seen: [] as Seen[],
    fault: (() => undefined) as (request: Seen) => Fault | undefined,
    /** Runs after the server has acted and before the answer is lost. */
    meanwhile: (async () => {}) as () => Promise<unknown>,
    /** Inflicts each fault once, in order, on the requests that match. Returns those still to come. */
    inflict(faults: Fault[], matches: (request: Seen) => boolean = () => true) {
      const left = [...faults];
      proxy.fault = (seen) => (matches(seen) ? left.shift() : undefined);
      return left;
    },
    reset() {
      Object.assign(proxy, { seen: [], fault: () => undefined, meanwhile: async () => {} });
    },
    stop() {
      server.closeAllConnections();
      server.close();
    },
  };
  return proxy;
}
