const { proxyActivities } = require('@temporalio/workflow');
const crosswind = require('crosswind/workflows');

const { fit } = proxyActivities({ startToCloseTimeout: '1 minute' });

async function small() {
  const graph = [
    { step: 'first', session: 'heavy' },
    { step: 'second', needs: ['first'] },
  ];
  return fit((await crosswind.runGraph(graph, {})).second);
}

module.exports = { ...crosswind, small, refused: () => crosswind.runGraph([{ step: 'refuse' }], {}) };
