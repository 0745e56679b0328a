import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Random } from '../../../core/flights/simulation/random';

/** Takes the place of an honest answer, which it is shown. */
export type IemFault = (response: ServerResponse, honest: string) => void;

const half = (honest: string) => honest.slice(0, honest.indexOf('\n', honest.length / 2) + 1);

export const IEM_FAULTS = {
  silent: () => {},
  stalls: (response, honest) => response.write(half(honest)),
  overloaded: (response) => response.writeHead(503).end('ERROR: server over capacity, please try later'),
  drops: (response, honest) => response.write(half(honest), () => setTimeout(() => response.destroy(), 20)),
  // These two end as a whole answer does.
  cutsInALine: (response, honest) => response.end(half(honest).slice(0, -2)),
  cutsAtALine: (response, honest) => response.end(half(honest)),
  webPage: (response) => response.end('<html><body>Down for maintenance</body></html>\n'),
} satisfies Record<string, IemFault>;

const HOUR = 3_600_000;

/** The same at every request, and warmest in an American afternoon. */
function readingsAt(station: string, time: number): Record<string, string> {
  const random = new Random(Math.floor(time / HOUR), parseInt(station, 36));
  const between = (low: number, high: number) => (low + (high - low) * random.uniform()).toFixed(2);
  const warmth = 60 + 10 * Math.cos((2 * Math.PI * (time / HOUR - 21)) / 24);
  return {
    tmpf: between(warmth - 2, warmth + 2),
    dwpf: between(30, 45),
    relh: between(30, 90),
    sknt: between(0, 20),
    p01i: '0.00',
    alti: between(29.5, 30.4),
    vsby: between(1, 10),
    skyc1: 'BKN',
    skyl1: between(500, 9000),
  };
}

/** IEM's asos.py on loopback. Each of the stations reports at 53 minutes past every hour, up to `now`. */
export async function startIem(stations = ['JFK', 'ORD', 'PHNL', 'TJSJ']) {
  const server = createServer(({ url }, response) => {
    const query = new URL(url!, 'http://localhost').searchParams;
    const list = (name: string) => query.getAll(name).flatMap((value) => value.split(','));
    const [asked, columns] = [list('station'), list('data')];
    const [from, to] = ['sts', 'ets'].map((name) => Date.parse(query.get(name)!));
    iem.log.push({ at: Date.now(), stations: asked, from, to, query });
    if (!asked.length || !asked.every((id) => /^[A-Z0-9_]{3,4}$/.test(id)) || !(from < to)) {
      return void response.writeHead(422).end();
    }

    const lines = ['#DEBUG: Format Typ    -> comma', '#DEBUG: Time Zone     -> UTC', `station,valid,${columns}`];
    const first = Math.ceil((from - 53 * 60_000) / HOUR) * HOUR + 53 * 60_000;
    for (let time = first; time < Math.min(to, iem.now ?? Date.now()); time += HOUR) {
      const valid = new Date(time).toISOString().slice(0, 16).replace('T', ' ');
      for (const station of asked.filter((id) => iem.stations.includes(id))) {
        const readings = { ...readingsAt(station, time), ...iem.readings(station, time) };
        lines.push([station, valid, ...columns.map((name) => readings[name] ?? 'M')].join(','));
      }
    }
    const honest = `${lines.join('\n')}\n`;
    const fault = iem.faults.shift() ?? iem.always;
    if (fault) return fault(response, honest);
    // In two steps, so that no length is stated.
    response.write(honest);
    response.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  const iem = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/cgi-bin/request/asos.py`,
    stations,
    /** Default: the real time. */
    now: undefined as number | undefined,
    /** Readings in place of the invented ones, such as `{ wxcodes: 'TSRA' }`. */
    readings: (() => ({})) as (station: string, time: number) => Record<string, string>,
    /** The next requests meet these, in turn. */
    faults: [] as IemFault[],
    always: undefined as IemFault | undefined,
    log: [] as { at: number; stations: string[]; from: number; to: number; query: URLSearchParams }[],
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
  return iem;
}

export type TestIem = Awaited<ReturnType<typeof startIem>>;
