// A host whose one step reads every cached result through the workspace that steps are given.
// Arguments: a server's address and a workspace. stdout: each result's files, as SHA-256 digests by URL.
const { createHash } = require('node:crypto');
const { readFileSync } = require('node:fs');
const { Client } = require('@temporalio/client');
const { NativeConnection, Worker } = require('@temporalio/worker');
const { CrosswindPlugin, simpleStep } = require('../../dist');

const digestOf = ([path]) => createHash('sha256').update(readFileSync(path)).digest('hex');
const found = {};

const readCache = simpleStep('readCache', async (_needs, { workspace }) => {
  for (const { ref } of await workspace.listResults()) {
    const result = await workspace.find(ref);
    if (!result) continue;
    const files = (found[`${ref.step}/${ref.key}`] = {});
    for (const file of result.files) {
      files[workspace.locate(result.ref, file.name)] = await workspace.withFiles([file], async (paths) =>
        digestOf(paths),
      );
    }
  }
  return true;
});

async function main(address, workspace) {
  const connection = await NativeConnection.connect({ address });
  const taskQueue = 'cache-reader';
  const worker = await Worker.create({
    connection,
    taskQueue,
    workflowsPath: require.resolve('./cache-workflows.cjs'),
    plugins: [new CrosswindPlugin({ workspace, steps: [readCache], cacheDir: 'cache' })],
  });
  await worker.runUntil(new Client({ connection }).workflow.execute('readCache', { taskQueue, workflowId: taskQueue }));
  await connection.close();
  process.stdout.write(JSON.stringify(found));
}

void main(...process.argv.slice(2));
