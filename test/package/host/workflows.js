const { proxyActivities } = require('@temporalio/workflow');
const crosswind = require('crosswind/workflows');

const { fit } = proxyActivities({ startToCloseTimeout: '1 minute' });

module.exports = { ...crosswind, graph: (graph) => crosswind.runGraph(graph, { any: 'option' }), fit: (x) => fit(x) };
