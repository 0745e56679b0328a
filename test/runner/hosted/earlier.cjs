// The same host on an earlier engine, whose workflows have today's names, other commands and no version. They never end.
const { executeChild, sleep, workflowInfo } = require('@temporalio/workflow');
const host = require('./workflows.cjs');

const linger = () => sleep('1 day');
const run = () =>
  executeChild('crosswindSession', {
    workflowId: `${workflowInfo().workflowId}-earlier-session`,
    parentClosePolicy: 'REQUEST_CANCEL',
  });

module.exports = {
  announced: host.announced,
  crosswindGate: linger,
  crosswindSession: linger,
  crosswindRun: run,
  runPipeline: run,
  trainDelayModel: run,
};
