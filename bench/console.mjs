// Times each view of the console in Chromium, on a large project: node bench/console.mjs [FOLDER].
// The project is made once, which takes minutes. A view counts from the request for its address until it is drawn.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { cpus, loadavg } from 'node:os';
import { join, resolve } from 'node:path';
import { chromium } from 'playwright-core';
import { MAIN, makeProject } from './console-data.mjs';

const [TIMES, MOST_MS] = [3, 1000];
/** Each view's address, and what shows that it is usable. */
const VIEWS = {
  pipelines: ['/', '.pipeline .marks a'],
  'a pipeline, with its graph and grid': ['/pipelines/large', 'main:has(.node.is-cached) .cells a'],
  'a cell': ['/pipelines/large?step=daily&part=2019-06-15', '.panel .files a'],
  runs: ['/runs', '.runs a'],
  'a run': ['/runs/large', 'main:has(.node) .step'],
  'its timeline': ['/runs/large?tab=timeline', '.timeline a'],
  'its summaries': ['/runs/large?tab=summaries', '[aria-label=Summaries]'],
};

/** The CPU time of the server and of the page's own thread, which a busy machine changes far less than the clock. */
async function cpuMs(pid, devTools) {
  const { metrics } = await devTools.send('Performance.getMetrics');
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(' ').slice(13, 15).map(Number);
  return { server: 10 * (user + system), page: 1000 * metrics.find(({ name }) => name === 'ThreadTime').value };
}

async function measure(page, cpu, address, selector) {
  // Within the same site, so that the page's process stays.
  await page.goto(new URL('/assets/icon.svg', address).href);
  const before = await cpu();
  await page.goto(address, { waitUntil: 'commit' });
  const clock = await page.evaluate(async (selector) => {
    while (!document.querySelector(selector)) await new Promise((resolve) => setTimeout(resolve, 20));
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    return performance.now();
  }, selector);
  const after = await cpu();
  return { clock, server: after.server - before.server, page: after.page - before.page };
}

const medianOf = (values) => Math.round(values.sort((a, b) => a - b)[values.length >> 1]);

const folder = resolve(process.argv[2] ?? join(import.meta.dirname, '../bench-data/console'));
await makeProject(folder);
const server = spawn(process.execPath, [MAIN, 'console', '--json'], { cwd: folder, stdio: ['ignore', 'pipe', 2] });
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium',
  args: ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
});
try {
  const { url } = JSON.parse((await once(server.stdout, 'data'))[0]);
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
  const devTools = await page.context().newCDPSession(page);
  await devTools.send('Performance.enable');
  const cpu = () => cpuMs(server.pid, devTools);
  const rows = {};
  for (const [view, [path, selector]] of Object.entries(VIEWS)) {
    const first = await measure(page, cpu, url + path, selector);
    const later = [];
    while (later.length < TIMES) later.push(await measure(page, cpu, url + path, selector));
    const [clock, server, own] = ['clock', 'server', 'page'].map((key) => medianOf(later.map((each) => each[key])));
    const firsts = { first: Math.round(first.clock), 'first CPU': Math.round(first.server + first.page) };
    rows[view] = { ...firsts, later: clock, 'server CPU': server, 'page CPU': own };
  }
  console.table(rows);
  console.log(`All are in ms. The load was ${loadavg()[0].toFixed(1)}, on ${cpus().length} cores.`);
  if (Object.values(rows).some(({ later }) => later > MOST_MS)) process.exitCode = 1;
} finally {
  await browser.close();
  server.kill();
}
