// A host's worker for the typed graph. It runs one survey, and prints the result.
const { Client, Connection } = require('@temporalio/client');
const { NativeConnection, Worker } = require('@temporalio/worker');
const { buildSync } = require('esbuild');
const { CrosswindPlugin } = require('../../../dist');

async function main([address, workspace]) {
  const [{ text }] = buildSync({
    entryPoints: [require.resolve('./steps.ts')],
    format: 'cjs',
    write: false,
  }).outputFiles;
  const steps = {};
  new Function('module', 'require', text)(steps, require);
  const worker = await Worker.create({
    connection: await NativeConnection.connect({ address }),
    taskQueue: 'typed',
    workflowsPath: require.resolve('./workflows.ts'),
    plugins: [new CrosswindPlugin({ workspace, steps: Object.values(steps.exports), delaySteps: false })],
  });
  const { workflow } = new Client({ connection: await Connection.connect({ address }) });
  const start = { taskQueue: 'typed', workflowId: 'survey', args: [['ab', 'cde']] };
  console.log(JSON.stringify(await worker.runUntil(workflow.execute('survey', start))));
  process.exit();
}
void main(process.argv.slice(2));
