// Loads `crosswind serve` on loopback with autocannon, and promotes another version meanwhile.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import autocannon from 'autocannon';
import { withLocalRun } from '../dist/core/engine/runner/local-run.js';
import { openWorkspace } from '../dist/core/engine/workspace/open.js';
import { Random } from '../dist/core/flights/simulation/random.js';
import { simulate } from '../dist/core/flights/simulation/simulate.js';
import { promote } from '../dist/core/model/registry/champion.js';
import { parseOptions } from '../dist/core/pipeline/options/options.js';
import { delaySteps } from '../dist/core/pipeline/steps/all.js';
import { resourcesOf } from '../dist/workers/resources.js';
import { freePort } from '../dist/workers/server/free-port.js';

const MAIN = join(import.meta.dirname, '../dist/scripts/main.js');
const DATA = { from: '2012-01', flights: 100_000, airports: 40 };
const CONNECTIONS = 10;
/** The routes take turns of a second, so that a slow spell of the machine falls on both. */
const TURNS = 10;
/** Each connection goes round its own flights, so no two ask the same. */
const FLIGHTS_EACH = 1000;

async function trainTwice(files, folder) {
  const workspace = await openWorkspace(folder);
  for (const ridge of [1, 2]) {
    const options = parseOptions({ ...files, recipe: 'forecast', test: 'last:5d', ridge, promotion: 'always' });
    const { signal } = new AbortController();
    const context = { options, workspace, signal, resources: resourcesOf(), workflowId: `bench-${ridge}` };
    await withLocalRun(
      { steps: delaySteps, context: { ...context, progress() {}, async assertInSession() {} } },
      () => {},
    );
  }
  return workspace;
}

function randomFlights({ carriers, airports }, random) {
  const below = (count) => Math.floor(count * random.uniform());
  const digits = (number) => String(number).padStart(2, '0');
  return Array.from({ length: FLIGHTS_EACH }, () => {
    const from = below(airports.length);
    return {
      carrier: carriers[below(carriers.length)].code,
      from: airports[from].code,
      to: airports[(from + 1 + below(airports.length - 1)) % airports.length].code,
      at: `2012-01-${digits(2 + below(29))}T${digits(6 + below(16))}:${digits(below(60))}`,
    };
  });
}

/** Until `until` resolves. autocannon's own histogram counts whole milliseconds, which is too coarse here. */
async function load(url, until, lists) {
  const times = [];
  let next = 0;
  const setupClient = (client) => {
    if (lists) client.setRequests(lists[next++].map((flight) => ({ method: 'POST', body: JSON.stringify(flight) })));
    client.on('response', (_status, _bytes, ms) => times.push([performance.now(), ms]));
  };
  const loading = autocannon({ url, connections: CONNECTIONS, duration: 600, sampleInt: 100, setupClient });
  const [{ errors, non2xx }] = await Promise.all([loading, until().finally(() => loading.stop())]);
  return { times: times.map(([, ms]) => ms), seconds: (times.at(-1)[0] - times[0][0]) / 1000, failed: errors + non2xx };
}

function figuresOf(loads) {
  const total = (field) => loads.reduce((sum, it) => sum + it[field], 0);
  const sorted = Float64Array.from(loads.flatMap(({ times }) => times)).sort();
  const [median, p99] = [0.5, 0.99].map((share) => sorted[Math.floor(share * sorted.length)]);
  return { rate: sorted.length / total('seconds'), median, p99, requests: sorted.length, failed: total('failed') };
}

/** Runs `serve` on loopback for as long as `use`, which gets its URL. */
export async function withService(workspace, flags, use) {
  const port = await freePort();
  const args = [MAIN, 'serve', '--workspace', workspace, '--port', port, '--log-level', 'warn', ...flags];
  const server = spawn(process.execPath, args, { cwd: workspace, stdio: ['ignore', 'pipe', 'inherit'] });
  const ended = once(server, 'close');
  try {
    if (!(await Promise.race([once(server.stdout, 'data'), ended.then(() => false)]))) throw new Error('serve failed.');
    return await use(`http://127.0.0.1:${port}`);
  } finally {
    server.kill();
    await ended;
  }
}

/** The figures of each route, and of `/v1/predict` across a change of champion. */
export async function serving(folder) {
  const files = simulate(join(folder, 'data'), DATA);
  const workspace = await trainTwice(files, join(folder, 'workspace'));
  return withService(workspace.location, ['--weather', files.weather], async (base) => {
    const url = `${base}/v1/predict`;
    const choices = await (await fetch(`${base}/v1/models/delay/choices`)).json();
    const lists = Array.from({ length: CONNECTIONS }, (_, at) => randomFlights(choices, new Random(1, at)));
    const versionNow = async () => {
      const answer = await (await fetch(url, { method: 'POST', body: JSON.stringify(lists[0][0]) })).json();
      if (answer.basis !== 'weather') throw new Error(`The weather was not used: ${JSON.stringify(answer)}`);
      return answer.model.version;
    };
    const lasting = (seconds) => () => sleep(1000 * seconds);
    await load(`${base}/healthz`, lasting(1));
    await load(url, lasting(4), lists);
    const [health, predict] = [[], []];
    for (let turn = 0; turn < TURNS; turn++) {
      health.push(await load(`${base}/healthz`, lasting(1)));
      predict.push(await load(url, lasting(1), lists));
    }
    let takeover;
    const promoting = async () => {
      await sleep(1000);
      if ((await versionNow()) !== 2) throw new Error('Version 2 should be the champion.');
      await promote(workspace.store, 'delay', 1);
      const started = performance.now();
      for (; (await versionNow()) !== 1; await sleep(50)) {
        if (performance.now() - started > 60_000) throw new Error('The new champion was not taken up in a minute.');
      }
      takeover = (performance.now() - started) / 1000;
      await sleep(1000);
    };
    const promoted = figuresOf([await load(url, promoting, lists)]);
    return { health: figuresOf(health), predict: figuresOf(predict), promoted, takeover };
  });
}
