// Bundles a workflow file, which Temporal's bundler can't do inside Jest. Arguments: that file, and the bundle's path.
const { writeFileSync } = require('node:fs');
const { bundleWorkflowCode, DefaultLogger } = require('@temporalio/worker');

const [workflowsPath, codePath] = process.argv.slice(2);
void bundleWorkflowCode({ workflowsPath, logger: new DefaultLogger('ERROR') }).then(({ code }) =>
  writeFileSync(codePath, code),
);
