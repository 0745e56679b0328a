// A host's own workflows. test/runner/histories-host was recorded from `announced`, so its commands must not change.
const { proxyActivities } = require('@temporalio/workflow');
const crosswind = require('../../../dist/workflows');

const activities = proxyActivities({ startToCloseTimeout: '1 minute' });

async function announced(graph, options) {
  await activities.announce('before');
  const results = await Promise.all([
    crosswind.runGraph(graph, options),
    crosswind.runGraph([{ step: 'b' }], { name: 'beside' }),
  ]);
  await activities.announce('after');
  return results[0];
}

const callActivity = (name, ...input) => activities[name](...input);

module.exports = { ...crosswind, announced, callActivity };
