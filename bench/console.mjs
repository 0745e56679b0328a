// Times each view of the console in Chromium, on a large project: node bench/console.mjs [FOLDER].
// The project is made once, which takes minutes. A view counts from the request for its address until it is drawn.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpus, loadavg } from 'node:os';
import { join, resolve } from 'node:path';
import { chromium } from 'playwright-core';
import { MAIN, makeProject } from './console-data.mjs';

const [TIMES, MOST_MS] = [5, 1000];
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

async function timeOf(page, address, selector) {
  await page.goto('about:blank');
  await page.goto(address, { waitUntil: 'commit' });
  return page.evaluate(async (selector) => {
    do await new Promise(requestAnimationFrame);
    while (!document.querySelector(selector));
    await new Promise(setTimeout);
    return Math.round(performance.now());
  }, selector);
}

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
  const rows = {};
  for (const [view, [path, selector]] of Object.entries(VIEWS)) {
    const times = [];
    for (let time = 0; time <= TIMES; time++) times.push(await timeOf(page, url + path, selector));
    const [first, ...later] = times;
    rows[view] = { 'first (ms)': first, 'median after (ms)': later.sort((a, b) => a - b)[TIMES >> 1] };
  }
  console.table(rows);
  console.log(`The load was ${loadavg()[0].toFixed(1)}, on ${cpus().length} cores.`);
  if (Object.values(rows).some((row) => row['median after (ms)'] > MOST_MS)) process.exitCode = 1;
} finally {
  await browser.close();
  server.kill();
}
