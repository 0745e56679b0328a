import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { parse } from 'yaml';
import { hyphenated } from '../../core/base/wording';
import { GRAPH_KEYS } from '../../core/engine/graph-files/read-graph';
import { STEP_KEYS } from '../../core/engine/graph-files/step-keys';
import { ROOT } from '../support/folders';

const read = (path: string) => readFileSync(join(ROOT, path), 'utf8');
const schemaOf = (name: string) => JSON.parse(read(`docs/schemas/${name}.json`));
const accepts = (name: string, yaml: string) => new Ajv({ strict: false }).validate(schemaOf(name), parse(yaml));

test('the published schemas have every key that is read', () => {
  execFileSync(process.execPath, ['tools/schemas.mjs', '--check'], { cwd: ROOT });
  const { properties } = schemaOf('graph');
  expect([Object.keys(properties), Object.keys(properties.steps.additionalProperties.properties)]).toEqual([
    GRAPH_KEYS,
    Object.keys(STEP_KEYS).map(hyphenated),
  ]);
});

test.each([
  ['graph', 'examples/sales/sales.yaml'],
  ['graph', 'examples/two-engines/graph.yaml'],
  ['temporal', 'examples/sales/temporal.yaml'],
  ['graph', 'examples/daily-elt/orders.yaml'],
  ['temporal', 'examples/daily-elt/temporal.yaml'],
  ['temporal', 'temporal.yaml'],
  ['temporal', 'test/fixtures/release-0.1.0/every-key.yaml'],
])('the %s schema accepts %s', (name, path) => expect(accepts(name, read(path))).toBe(true));

test.each([
  ['graph', 'steps: { a: { run: x, neds: [b] } }'],
  ['graph', 'steps: { a: { run: x, use: y } }'],
  ['graph', 'steps: { a: { run: x, timeout: 10 } }'],
  ['temporal', 'pipelines: { a: { recipe: fancy } }'],
  ['temporal', 'settings: { worker: { thread: 2 } }'],
])('the %s schema refuses %s', (name, yaml) => expect(accepts(name, yaml)).toBe(false));
