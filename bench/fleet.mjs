// node bench/fleet.mjs DATA [--repeat N]
// The data session on an S3 workspace, with one and with two single-threaded workers. DATA has flights/, weather/ and the
// station map. Temporal and SeaweedFS run on this machine too, and take their share of its cores.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { S3 } from '@aws-sdk/client-s3';
import { formatSize } from '../dist/core/base/size.js';
import { connectBucket } from '../dist/core/engine/bucket/bucket.js';
import { parseBucketUrl } from '../dist/core/engine/store/bucket-url.js';
import { table } from '../dist/scripts/cli/table.js';
import { freePort, LOOPBACK } from '../dist/workers/server/free-port.js';
import { STATIONS } from './data.mjs';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { repeat: { type: 'string', default: '1' } },
});
if (positionals.length !== 1) throw new Error('Usage: node bench/fleet.mjs DATA [--repeat N]');
const ROOT = resolve(import.meta.dirname, '..');
const work = mkdtempSync(join(tmpdir(), 'crosswind-fleet-'));
const ports = new Set();
while (ports.size < 10) ports.add(await freePort());
const [temporalPort, s3Port, metricsPort, ...weedPorts] = ports;

for (const name of Object.keys(process.env)) if (/^(AWS|TEMPORAL)_/.test(name)) delete process.env[name];
Object.assign(process.env, {
  PATH: [join(ROOT, '.tools/bin'), process.env.PATH].join(delimiter),
  AWS_ENDPOINT_URL: `http://${LOOPBACK}:${s3Port}`,
  AWS_ACCESS_KEY_ID: 'bench',
  AWS_SECRET_ACCESS_KEY: randomBytes(20).toString('hex'),
  AWS_REGION: 'us-east-1',
  AWS_EC2_METADATA_DISABLED: 'true',
  AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
});

const children = [];
process.on('SIGINT', () => process.exit(130));
process.on('exit', () => {
  for (const child of children) child.kill('SIGKILL');
  rmSync(work, { recursive: true, force: true, maxRetries: 5 });
  for (const name of readdirSync('/tmp')) {
    if (ports.has(Number(/^seaweedfs-.*-(\d+)\.sock$/.exec(name)?.[1]))) rmSync(join('/tmp', name), { force: true });
  }
});

function start(file, args) {
  const child = Object.assign(spawn(file, args, { cwd: work }), { out: '', errors: '' });
  child.stdout.on('data', (text) => (child.out += text));
  child.stderr.on('data', (text) => (child.errors += text));
  children.push(child);
  return child;
}
const crosswind = (...args) => start(process.execPath, [join(ROOT, 'dist/scripts/main.js'), ...args]);

async function until(child, isReady) {
  while (!(await isReady())) {
    if (child.exitCode !== null) throw new Error(`${child.spawnargs.join(' ')} ended:\n${child.errors}`);
    await sleep(200);
  }
}

async function startServers() {
  const temporal = start('temporal', ['server', 'start-dev', '--headless', '--ip', LOOPBACK, '--port', temporalPort]);
  const names = [
    's3.port.grpc',
    ...['master', 'volume', 'filer'].flatMap((part) => [`${part}.port`, `${part}.port.grpc`]),
  ];
  const weed = start('weed', [
    ...[
      'server',
      `-ip=${LOOPBACK}`,
      `-dir=${work}`,
      '-master.telemetry=false',
      '-master.volumeSizeLimitMB=1024',
      '-volume.max=100',
    ],
    ...['-s3', `-s3.port=${s3Port}`, '-s3.port.iceberg=0', `-metricsIp=${LOOPBACK}`, `-metricsPort=${metricsPort}`],
    ...names.map((name, index) => `-${name}=${weedPorts[index]}`),
  ]);
  const s3 = new S3({ forcePathStyle: true });
  await until(weed, () => s3.createBucket({ Bucket: 'bench' }).catch(() => false));
  await until(temporal, () => temporal.out.includes('Server: '));
  return { temporal, weed };
}

async function upload(data) {
  const bucket = await connectBucket(parseBucketUrl('s3://bench'));
  const names = ['flights', 'weather'].flatMap((kind) =>
    readdirSync(join(data, kind)).map((name) => `${kind}/${name}`),
  );
  for (const name of [...names, STATIONS]) {
    const path = join(data, name);
    await bucket.upload({ key: `data/${name}`, size: statSync(path).size }, path, new AbortController().signal);
  }
}

/** By the server's own counters. */
async function traffic() {
  const text = await (await fetch(`http://${LOOPBACK}:${metricsPort}/metrics`)).text();
  const sum = (name) =>
    [...text.matchAll(new RegExp(`^SeaweedFS_s3_${name}\\{.*\\} (\\S+)$`, 'gm'))].reduce(
      (total, [, value]) => total + Number(value),
      0,
    );
  return [sum('bucket_traffic_sent_bytes_total'), sum('bucket_traffic_received_bytes_total'), sum('request_total')];
}

/** NaN where there is no /proc. */
function cpuSeconds(...processes) {
  try {
    const fields = processes.map(({ pid }) => readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' '));
    return fields.reduce((total, each) => total + Number(each[11]) + Number(each[12]), 0) / 100;
  } catch {
    return NaN;
  }
}

async function run(count, servers) {
  const name = randomBytes(4).toString('hex');
  const reach = ['--workspace', `s3://bench/${name}`, '--address', `${LOOPBACK}:${temporalPort}`, '--task-queue', name];
  const caches = Array.from({ length: count }, () => mkdtempSync(join(work, 'cache-')));
  const workers = caches.map((cache) => crosswind('worker', ...reach, '--threads', '1', '--cache-dir', cache));
  for (const worker of workers) await until(worker, () => /\bready\b/.test(worker.out));

  const meters = async () => [
    ...(await traffic()),
    cpuSeconds(...workers),
    cpuSeconds(servers.weed),
    cpuSeconds(servers.temporal),
  ];
  const before = await meters();
  const inputs = Object.entries({ flights: 'flights', weather: 'weather', stations: STATIONS }).flatMap(
    ([option, key]) => [`--${option}`, `s3://bench/data/${key}`],
  );
  const train = crosswind(
    'train',
    '--json',
    ...['--recipe', 'classic'],
    ...reach,
    ...inputs,
    '--until',
    'exportPartitions',
    '--cache-dir',
    join(work, 'client'),
  );
  if ((await once(train, 'close'))[0] !== 0) throw new Error(train.errors);
  const used = (await meters()).map((value, index) => value - before[index]);
  await Promise.all(workers.map((worker) => worker.kill() && once(worker, 'close')));
  for (const cache of caches) rmSync(cache, { recursive: true });

  const { reads, steps, rows } = JSON.parse(train.out);
  const times = [...reads, ...steps].flatMap(({ startedAt, finishedAt }) => [
    Date.parse(startedAt),
    Date.parse(finishedAt),
  ]);
  return {
    count,
    seconds: (Math.max(...times) - Math.min(...times)) / 1000,
    flights: rows.flights,
    used,
  };
}

const servers = await startServers();
await upload(resolve(positionals[0]));
const runs = [];
for (let round = 0; round < Number(values.repeat); round++)
  for (const count of [1, 2]) runs.push(await run(count, servers));
if (new Set(runs.map(({ flights }) => flights)).size > 1)
  throw new Error('The runs disagree on the number of flights.');

const [one, two] = [1, 2].map(
  (count) =>
    runs.filter((each) => each.count === count).sort((a, b) => a.seconds - b.seconds)[Number(values.repeat) >> 1],
);
const time = (seconds) => `${seconds.toFixed(1)} s`;
const rows = [one, two].map(({ count, seconds, used: [read, written, requests, ...cpu] }) => [
  String(count),
  time(seconds),
  formatSize(read),
  formatSize(written),
  String(requests),
  ...cpu.map(time),
]);
console.log(`${one.flights} flights; ${availableParallelism()} cores for the workers and both servers\n`);
console.log(
  table(rows, ['workers', 'data session', 'read', 'written', 'requests', "workers' CPU", "S3's CPU", "Temporal's CPU"]),
);
console.log(`\nTwo workers are ${(one.seconds / two.seconds).toFixed(2)} times as fast as one.`);
process.exit();
