// Runs a graph file's parts as a worker's activity does, but with no server, so that a test can afford many runs.
const { randomUUID } = require('node:crypto');
const { join } = require('node:path');
const { withRecovery } = require('../../dist/core/engine/graph/phases');
const { PartScheduler } = require('../../dist/core/engine/parts/scheduler');
const { resolvePipeline } = require('../../dist/core/engine/pipelines/resolve-pipeline');
const { resultOfRun } = require('../../dist/core/engine/pipelines/result');
const { statusOf } = require('../../dist/core/engine/pipelines/status');
const { Capacity } = require('../../dist/core/engine/runner/capacity');
const { Approvals } = require('../../dist/core/engine/runs/approvals');
const { RunRecords } = require('../../dist/core/engine/runs/records');
const { recordReleasedParts } = require('../../dist/core/engine/runs/released-parts');
const { loggerOver } = require('../../dist/core/engine/steps/logger');
const { ownedName } = require('../../dist/core/engine/store/scratch');
const { RESULT_LOST_CODE } = require('../../dist/core/engine/store/shelf');
const { openWorkspace } = require('../../dist/core/engine/workspace/open');

const resources = { threads: 2, memoryBytes: 2 ** 30 };
const never = new AbortController().signal;

async function open(folder, { name = 'p', params, until, force, touch, dates, timeZone }) {
  const workspace = await openWorkspace(join(folder, '.crosswind'));
  const host = { definitions: [], folder, pipelines: () => ({ [name]: { graph: 'graph.yaml', timeZone } }) };
  const run = await resolvePipeline({ params, until, force, touch, dates }, host, workspace.location);
  return { workspace, run };
}

/**
 * Resolves to the run's result, with its `id` and the `requests` that it made for approval.
 * Beside a pipeline's input, the options are `signal`, `cpus`, `onChange(step, progress)` and `answer(requests)`.
 */
async function runParts(folder, options = {}) {
  const { signal = never, cpus = 2, onChange, answer } = options;
  const { workspace, run } = await open(folder, options);
  const { graph, policy, name } = run;
  const records = new RunRecords(workspace.store, randomUUID());
  const identity = { workflowId: records.id, runId: records.id, process: ownedName(), name, params: graph.params };
  await recordReleasedParts(workspace, name);
  await records.begin({ ...identity, ...policy, options: {} }, graph);
  const [record, steps] = [await records.run(), graph.nodes.map(({ step }) => step)];
  const capacity = new Capacity({ cpus, memoryBytes: resources.memoryBytes });
  const host = { workspace, resources, records, record, graph, folder, graphFile: run.file, signal };
  const worker = { capacity, draining: never, adopt() {}, log: loggerOver(() => {}) };
  const attempt = (round) =>
    PartScheduler.run(
      { ...host, assertInSession: async () => {}, worker: { ...worker, round } },
      { steps, session: 'none', onChange },
    );
  const [approvals, requests] = [new Approvals(records), []];
  let isCompleted = false;
  try {
    for (;;) {
      await withRecovery((error) => error?.code === RESULT_LOST_CODE, attempt);
      const waiting = await approvals.waiting();
      requests.push(...waiting);
      if (!waiting.length || !answer) break;
      await approvals.decide(await answer(waiting), `${requests.length}`);
    }
    isCompleted = true;
    return { ...(await resultOfRun(records, steps, [], [])), id: records.id, requests };
  } finally {
    await records.end(isCompleted);
  }
}

/** What `status` and a dry run tell. */
async function statusOfParts(folder, options = {}) {
  const { workspace, run } = await open(folder, options);
  return statusOf(run, { workspace, resources, signal: never });
}

module.exports = { runParts, statusOfParts };

// As a program, it kills itself a moment after so many changes in the run's progress.
if (require.main === module) {
  const [folder, options] = [process.argv[2], JSON.parse(process.argv[3])];
  const onChange = () => --options.changes || setTimeout(() => process.kill(process.pid, 'SIGKILL'), options.ms);
  runParts(folder, { ...options, onChange, answer: () => ({ isApproved: true }) }).catch(() => {});
}
