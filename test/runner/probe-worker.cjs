// A real worker process with steps that do what a run's options tell them to, and log when they work.
const { appendFileSync, existsSync, readFileSync, rmSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { NativeConnection, Worker } = require('@temporalio/worker');
const { CrosswindPlugin, InputError, simpleStep } = require('../../dist');
const { installRuntime } = require('../../dist/workers/runtime');
const { createWorker } = require('../../dist/workers/worker');

const { address, board, threads = 2, metricsAddress, host, ...settings } = JSON.parse(process.argv[2]);

const entries = () => readFileSync(join(board, 'log'), 'utf8').split('\n').filter(Boolean).map(JSON.parse);

async function work(step, context, part = '') {
  const { hold, deaf, ms = 0, fail = 0, failWith, only = part } = context.options;
  const who = { run: context.workflowId, step, part, pid: process.pid };
  const log = (event) => appendFileSync(join(board, 'log'), `${JSON.stringify({ event, ...who })}\n`);
  log('start');
  try {
    if (only !== part) return;
    context.progress(`working on ${part || step}`);
    const signal = deaf ? undefined : context.signal;
    while (hold && !existsSync(join(board, hold))) await sleep(20, undefined, { signal });
    if (ms) await sleep(ms, undefined, { signal });
    if (failWith === 'input') throw new InputError('The probe is <wrong>.', 'Mend it.');
    if (failWith === 'full') throw Object.assign(new Error('write failed'), { code: 'ENOSPC' });
    const isOwn = (entry) => entry.run === who.run && entry.step === step && entry.part === part;
    if (fail && entries().filter((entry) => entry.event === 'start' && isOwn(entry)).length <= fail) {
      throw new Error('The probe tripped.');
    }
  } finally {
    log('end');
  }
}

const simple = (name) =>
  simpleStep(name, async (needs, context) => {
    await work(name, context, context.paths?.label);
    return {
      saw: Object.keys(needs),
      pid: process.pid,
      bulk: context.options.bulk && 'x'.repeat(context.options.bulk),
    };
  });

/** One cached part for each of the option `parts`, which is a list of labels or a count. */
const parted = (name) => ({
  name,
  version: 1,
  async plan({ options: { parts } }) {
    const labels = Array.isArray(parts) ? parts : Array.from({ length: parts }, (_, index) => `part ${index}`);
    return labels.map((label) => ({ label, key: label, task: label }));
  },
  async build(context, label, folder) {
    await work(name, context, label);
    writeFileSync(join(folder, 'made'), label);
    return process.pid;
  },
  async finish({ options }, parts) {
    const makers = [...new Set(parts.map(({ result }) => result.made))];
    return { output: parts.map(({ result }) => result.files[0]), summary: { makers }, warnings: options.warnings };
  },
});

/** Reads the files of `build`, after removing the first once if the option `vandal` is set. */
const read = simpleStep('read', ({ build }, { workspace, options, workflowId }) => {
  const done = join(board, `${workflowId}-vandalised`);
  if (options.vandal === 'always' || (options.vandal && !existsSync(done))) {
    rmSync(workspace.locate(build[0].ref, 'made'));
    writeFileSync(done, '');
  }
  return workspace.withFiles(build, async (paths) => paths.map((path) => readFileSync(path, 'utf8')));
});

/** A host's own worker, with the workflows of `codePath`. Those of an earlier engine come without today's plugin. */
async function createHost(connection, steps, { codePath, isEarlier, version }) {
  const worker = await Worker.create({
    connection,
    taskQueue: settings.taskQueue,
    workflowBundle: { codePath },
    activities: { announce: (part) => work('announce', { options: {}, workflowId: 'host', progress() {} }, part) },
    plugins: isEarlier ? [] : [new CrosswindPlugin({ ...settings, steps, threads })],
    workerDeploymentOptions: version && { version, useWorkerVersioning: true, defaultVersioningBehavior: 'PINNED' },
    stickyQueueScheduleToStartTimeout: '1 s',
  });
  return { run: () => worker.run(), stop: () => worker.shutdown() };
}

async function main() {
  installRuntime({ metricsAddress });
  const connection = await NativeConnection.connect({ address });
  const steps = [...['a', 'b', 'c', 'd'].map(simple), parted('build'), parted('rebuild'), read];
  const worker = await (host
    ? createHost(connection, steps, host)
    : createWorker({ ...settings, connection, steps, resources: { threads, memoryBytes: 2 ** 31 } }));
  process.on('SIGTERM', () => void worker.stop());
  console.log('ready');
  await worker.run();
  await connection.close();
}
void main();
