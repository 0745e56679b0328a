/** Left to `npm run test:all`, as are the tests marked `slowTest`, so that `npm test` stays short. */
const SLOW = [
  'test/cli/daily-elt',
  'test/cli/readme',
  'test/cli/real-week',
  'test/cli/triggers',
  'test/cli/worker',
  'test/cli/workspace-faults',
  'test/flights/download/nightly',
  'test/flights/sources/checks/real-data',
  'test/pipeline/batch/bases',
];

export default {
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  testPathIgnorePatterns: process.env.CROSSWIND_TEST_SLOW ? [] : SLOW.map((name) => `${name}.test.ts`),
  transform: { '\\.ts$': ['@swc/jest', { jsc: { target: 'es2022' }, module: { type: 'commonjs' } }] },
  testEnvironment: '<rootDir>/test/support/environment.mjs',
  globalSetup: '<rootDir>/test/support/setup.mjs',
  // Generous: a limit is here to end a hang, never to measure speed.
  testTimeout: 180_000,
  // Many tests wait for a server or a timeout.
  maxWorkers: 3,
  workerIdleMemoryLimit: '1GB',
};
