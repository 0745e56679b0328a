// Hosts of the engine alone: one with a step named fit, and one with an activity of that name.
const assert = require('node:assert/strict');
const { Client, Connection } = require('@temporalio/client');
const { NativeConnection, Worker } = require('@temporalio/worker');
const { CrosswindPlugin, followTraining, InputError, simpleStep } = require('crosswind');

const [address, version] = process.argv.slice(2);

async function hosting({ steps, activities }, use) {
  const taskQueue = crypto.randomUUID();
  const worker = await Worker.create({
    connection: await NativeConnection.connect({ address }),
    taskQueue,
    workflowsPath: require.resolve('./workflows'),
    activities,
    plugins: [new CrosswindPlugin({ delaySteps: false, steps })],
  });
  const client = new Client({ connection: await Connection.connect({ address }) });
  const start = (name, ...args) => client.workflow.start(name, { taskQueue, workflowId: crypto.randomUUID(), args });
  await worker.runUntil(() => use(start));
}

async function main() {
  assert.equal(require('@temporalio/worker/package.json').version, version);
  const steps = [
    simpleStep('load', async () => 20),
    simpleStep('fit', async ({ load }) => load + 1),
    simpleStep('refuse', () => Promise.reject(new InputError('It is wrong.', 'Mend it.'))),
  ];
  await hosting({ steps }, async (start) => {
    const graph = [
      { step: 'load', session: 'heavy' },
      { step: 'fit', needs: ['load'] },
    ];
    assert.equal((await followTraining(await start('graph', graph))).fit, 21);
    const refused = await start('graph', [{ step: 'refuse' }]);
    await assert.rejects(followTraining(refused), { name: 'InputError', message: /It is wrong/ });
  });
  await hosting({ activities: { fit: async (x) => x * 2 } }, async (start) => {
    assert.equal(await (await start('fit', 21)).result(), 42);
  });
  process.exit(0);
}

void main();
