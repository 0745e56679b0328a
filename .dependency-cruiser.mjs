// Each list goes from the bottom up, and a folder may import only those before it.
const LAYERS = ['base', 'engine', 'frames', 'flights', 'model', 'pipeline'].map((name) => `core/${name}`);
const FOLDERS = ['core', 'activities', 'workers', 'scripts'];

/** Deterministic code that imports nothing of Node's. It is all that a workflow may import of core/, beside types. */
const PURE = '^core/(engine/graph/|base/(errors|json|wording)\\.ts$)';

const within = (...folders) => `^(${folders.join('|')})/`;
const forbid = (name, from, to) => ({ name, severity: 'error', from, to });
const oneWay = (name, order) =>
  order
    .slice(0, -1)
    .map((folder, at) => forbid(name, { path: within(folder) }, { path: within(...order.slice(at + 1)) }));

export default {
  forbidden: [
    ...oneWay('layers-point-down', LAYERS),
    ...oneWay('scripts-workers-activities-core', FOLDERS),
    forbid('core-has-six-layers', { path: within('core'), pathNot: within(...LAYERS) }, {}),
    forbid('core-has-six-layers', {}, { path: within('core'), pathNot: within(...LAYERS) }),
    forbid('activities-know-only-the-engine', { path: within('activities') }, { path: within(...LAYERS.slice(2)) }),
    forbid('core-knows-no-temporal', { path: within('core') }, { path: '@temporalio/|^workflows/' }),
    forbid('nothing-imports-the-entry', { path: within(...FOLDERS) }, { path: '^index\\.ts$' }),
    forbid(
      'workflows-import-only-types',
      { path: within('workflows') },
      { pathNot: `^workflows/|@temporalio/workflow/|${PURE}`, dependencyTypesNot: ['type-only', 'type-import'] },
    ),
    forbid('pure-code-stays-pure', { path: PURE }, { pathNot: PURE, dependencyTypesNot: ['type-only', 'type-import'] }),
  ],
  options: {
    tsPreCompilationDeps: true,
    doNotFollow: { path: 'node_modules' },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['require', 'node', 'import', 'default'] },
  },
};
