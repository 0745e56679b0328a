const workflows = require('../../dist/workflows');

module.exports = { ...workflows, readCache: () => workflows.runGraph([{ step: 'readCache' }], { name: 'reader' }) };
