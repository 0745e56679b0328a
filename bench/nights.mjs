// Runs many nights of the same small data under one `up`, and watches whether its memory levels off. Linux only.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Client, Connection } from '@temporalio/client';
import { simulate } from '../dist/core/flights/simulation/simulate.js';
import { table } from '../dist/scripts/cli/table.js';
import { freePort } from '../dist/workers/server/free-port.js';
import { ServerFolder } from '../dist/workers/server/server-folder.js';
import { startTraining } from '../dist/workers/training.js';

const MAIN = join(import.meta.dirname, '../dist/scripts/main.js');
const DATA = { from: '2012-01', to: '2012-02', flights: 1500, airports: 4 };
const ROWS = 20;
/** Memory is level if the last quarter's median is at most this much above that of the quarter before. */
const LEVEL = 1.03;
/** Fewer nights than this are all warming up. */
const FEWEST = 200;

const residentMib = (pid) => /VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'latin1'))[1] / 1024;
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

async function startUp(folder, workspace) {
  const [port, uiPort] = [await freePort(), await freePort()];
  const args = [MAIN, 'up', '--workspace', workspace, '--port', port, '--ui-port', uiPort, '--json'];
  const up = spawn(process.execPath, args, { cwd: folder, stdio: ['ignore', 'pipe', 'pipe'] });
  let said = '';
  for (const stream of [up.stdout, up.stderr]) stream.on('data', (text) => (said = (said + text).slice(-2000)));
  const ended = once(up, 'close');
  const isReady = await Promise.race([once(up.stdout, 'data').then(() => true), ended.then(() => false)]);
  if (!isReady || !new ServerFolder(join(workspace, 'temporal')).server()) throw new Error(`up failed:\n${said}`);
  return { pid: up.pid, address: `127.0.0.1:${port}`, stop: () => (up.kill(), ended) };
}

function verdictOn(name, samples) {
  const quarter = Math.max(1, samples.length >> 2);
  const [before, last] = [samples.slice(-2 * quarter, -quarter), samples.slice(-quarter)].map(median);
  const isJudged = samples.length >= FEWEST;
  if (isJudged && last > before * LEVEL) process.exitCode = 1;
  const verdict = !isJudged ? `too few nights to tell` : last > before * LEVEL ? 'GROWS' : 'level';
  const sizes = [before, last, Math.max(...samples)].map((mib) => `${Math.round(mib)} MiB`);
  return [name, ...sizes, `${Math.round(((last - before) / quarter) * 1024)} KiB`, verdict];
}

/** @param rebuildEvery On every such night the cache is emptied first, so that all the work is done again. */
export async function nights(folder, count, rebuildEvery) {
  if (!(count >= 4)) throw new Error('--nights takes a number from 4.');
  const workspace = join(folder, 'workspace');
  const options = { ...simulate(join(folder, 'data'), DATA), test: 'last:1m', keep: 2 };
  const up = await startUp(folder, workspace);
  const connection = Connection.lazy({ address: up.address });
  try {
    const client = new Client({ connection });
    const server = new ServerFolder(join(workspace, 'temporal')).server().process.pid;
    const samples = { worker: [], server: [] };
    const started = performance.now();
    const show = (...cells) => console.log(cells.map((cell) => String(cell).padStart(12)).join(''));
    show('night', 'worker MiB', 'server MiB', 'seconds');
    for (let night = 1; night <= count; night++) {
      if ((night - 1) % rebuildEvery === 0) rmSync(join(workspace, 'results'), { recursive: true, force: true });
      const handle = await startTraining(client, options, { workflowId: `night-${night}` });
      await handle.result();
      samples.worker.push(residentMib(up.pid));
      samples.server.push(residentMib(server));
      if (night > 1 && night % Math.ceil(count / ROWS)) continue;
      const figures = [samples.worker.at(-1), samples.server.at(-1), (performance.now() - started) / 1000];
      show(night, ...figures.map(Math.round));
    }
    const rows = Object.entries(samples).map(([name, values]) => verdictOn(name, values));
    console.log(`\n${table(rows, ['', 'third quarter', 'last quarter', 'peak', 'a night', ''])}`);
  } finally {
    await connection.close();
    await up.stop();
  }
}
