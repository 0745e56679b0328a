import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';

export interface Exchange {
  path: string;
  headers: IncomingHttpHeaders;
  at: number;
  status?: number;
}

/** Takes the place of an honest answer, which it is shown. */
export type Mischief = (
  response: ServerResponse,
  honest: { status: number; headers: Record<string, string>; body: Buffer },
) => void;

export const status =
  (code: number, headers: Record<string, string> = {}): Mischief =>
  (response) =>
    response.writeHead(code, headers).end();
export const sends =
  (body: string | Buffer): Mischief =>
  (response) =>
    response.end(body);
export const webPage = sends('\n<!DOCTYPE html><html><body>Down for maintenance</body></html>');
export const hangsUp: Mischief = (response) => response.destroy();
export const stallsAfter =
  (bytes: number): Mischief =>
  (response, { status, headers, body }) =>
    response.writeHead(status, headers).write(body.subarray(0, bytes));
/** The pause lets the client read what came before. */
export const dropsAfter =
  (bytes: number): Mischief =>
  (response, honest) => {
    stallsAfter(bytes)(response, honest);
    setTimeout(() => response.destroy(), 50);
  };

/** A file server on loopback, with ranges and conditional requests, that misbehaves on request. */
export async function startSite() {
  const files = new Map<string, { body: Buffer; modified: string }>();
  const mischief = new Map<string, Mischief[]>();
  let clock = Date.UTC(2024, 0);
  let open = 0;

  const server = createServer(({ url, headers }, response) => {
    const path = url!.split('?')[0];
    const exchange: Exchange = { path, headers, at: Date.now() };
    site.log.push(exchange);
    site.mostAtOnce = Math.max(site.mostAtOnce, ++open);
    response.on('close', () => open--);
    const honest = answer(path, headers);
    const act = mischief.get(path)?.shift() ?? site.always;
    if (act) return act(response, honest);
    exchange.status = honest.status;
    response.writeHead(honest.status, honest.headers).end(honest.body);
  });

  function answer(path: string, asked: IncomingHttpHeaders): Parameters<Mischief>[1] {
    const file = files.get(path);
    if (!file) return { status: 404, headers: {}, body: Buffer.from('<html>Not found</html>') };
    const etag = `"${createHash('md5').update(file.body).digest('hex')}"`;
    const all = { etag, 'last-modified': file.modified };
    const headers = Object.fromEntries(site.validators.map((name) => [name, all[name]]));
    const matches = (value: unknown) => Object.values(headers).includes(value as string);
    if (matches(asked['if-none-match'] ?? asked['if-modified-since']))
      return { status: 304, headers, body: Buffer.alloc(0) };
    const isRanged = site.ranges && asked.range && (!asked['if-range'] || matches(asked['if-range']));
    const [start = 0, last = Infinity] = isRanged ? asked.range!.match(/\d+/g)!.map(Number) : [];
    const body = file.body.subarray(start, last + 1);
    if (start && !body.length) return { status: 416, headers: {}, body };
    if (isRanged) headers['content-range'] = `bytes ${start}-${start + body.length - 1}/${file.body.length}`;
    return { status: isRanged ? 206 : 200, headers: { ...headers, 'content-length': String(body.length) }, body };
  }

  await once(server.listen(0, '127.0.0.1'), 'listening');
  const site = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    log: [] as Exchange[],
    mostAtOnce: 0,
    ranges: true,
    validators: ['etag', 'last-modified'] as ('etag' | 'last-modified')[],
    always: undefined as Mischief | undefined,
    put: (path: string, body: string | Buffer) =>
      void files.set(path, { body: Buffer.from(body), modified: new Date((clock += 1000)).toUTCString() }),
    remove: (path: string) => void files.delete(path),
    /** The next requests for the path meet these, in turn. */
    misbehave: (path: string, ...acts: Mischief[]) => void mischief.set(path, acts),
    /** The names of the files that were sent since the last call. */
    moved: () =>
      site.log
        .splice(0)
        .filter(({ status }) => status === 200 || status === 206)
        .map(({ path }) => path.split('/').at(-1)!)
        .sort(),
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
  return site;
}

export type TestSite = Awaited<ReturnType<typeof startSite>>;
