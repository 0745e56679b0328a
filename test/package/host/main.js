// A host of the engine alone, with an activity of its own named fit.
const assert = require('node:assert/strict');
const { Client, Connection } = require('@temporalio/client');
const { NativeConnection, Worker } = require('@temporalio/worker');
const { CrosswindPlugin, followTraining, InputError, simpleStep } = require('crosswind');

const steps = [
  simpleStep('first', async () => 20),
  simpleStep('second', async ({ first }) => first + 1),
  simpleStep('refuse', () => Promise.reject(new InputError('It is wrong.', 'Mend it.'))),
];

async function main([address, version]) {
  assert.equal(require('@temporalio/worker/package.json').version, version);
  const taskQueue = `host-${process.pid}`;
  const worker = await Worker.create({
    connection: await NativeConnection.connect({ address }),
    taskQueue,
    workflowsPath: require.resolve('./workflows'),
    activities: { fit: async (value) => value * 2 },
    plugins: [new CrosswindPlugin({ delaySteps: false, steps })],
  });
  const client = new Client({ connection: await Connection.connect({ address }) });
  const start = (name) => client.workflow.start(name, { taskQueue, workflowId: `${taskQueue}-${name}` });
  await worker.runUntil(async () => {
    assert.equal(await (await start('small')).result(), 42);
    await assert.rejects(followTraining(await start('refused')), { name: 'InputError', message: /It is wrong/ });
  });
  process.exit(0);
}

void main(process.argv.slice(2));
