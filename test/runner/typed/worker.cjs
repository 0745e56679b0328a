// A host's worker for the typed graph. It runs the given workflows in turn, and prints their results.
const { Client, Connection } = require('@temporalio/client');
const { NativeConnection, Worker } = require('@temporalio/worker');
const { buildSync } = require('esbuild');
const { CrosswindPlugin } = require('../../../dist');

async function main([address, workspace, calls]) {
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
    plugins: [
      new CrosswindPlugin({
        workspace,
        steps: Object.values(steps.exports).filter((step) => step.finish),
        delaySteps: false,
      }),
    ],
  });
  const { workflow } = new Client({ connection: await Connection.connect({ address }) });
  const results = [];
  await worker.runUntil(async () => {
    for (const [type, ...args] of JSON.parse(calls))
      results.push(await workflow.execute(type, { taskQueue: 'typed', workflowId: `${type}-${results.length}`, args }));
  });
  console.log(JSON.stringify(results));
  process.exit();
}
void main(process.argv.slice(2));
