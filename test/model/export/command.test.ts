import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { modelAsOnnx } from '../../../core/model/export/onnx';
import { modelAsSql } from '../../../core/model/export/sql';
import type { Expression } from '../../../core/model/scoring/model-file';
import { crosswind, crosswindJson } from '../../support/cli';
import { scratch } from '../../support/folders';
import { binary, expression, modelOf, slope, term, unary } from '../../support/models';
import { INPUTS, MODELS } from './hand-made';

const nested = (depth: number, wrap: (inner: Expression) => Expression) =>
  modelOf(INPUTS, [term('I(…)', slope(Array.from({ length: depth }).reduce<Expression>(wrap, expression('X')), 1))]);

const folder = () =>
  scratch({
    'model.json': JSON.stringify(MODELS.Carrier),
    'damaged.json': JSON.stringify({ ...MODELS.Carrier, terms: [{ label: 'Carrier' }] }),
    'deep.json': JSON.stringify(nested(10, (inner) => unary('sqrt', inner))),
    'deeper.json': JSON.stringify(nested(12, (inner) => binary(inner, '^', 'Y'))),
    'old.sql': 'kept',
  });

test('writes SQL for a table in a schema, and ONNX by the name of the file', async () => {
  const cwd = folder();
  const result = await crosswindJson(
    ['export', '--model', 'model.json', '--format', 'sql', '--out', 'new/q.txt', '--table', 'ops."2024.q1"'],
    { cwd },
  );
  expect(result).toMatchObject({
    format: 'sql',
    out: join(cwd, 'new/q.txt'),
    model: { name: 'delay', version: 1 },
    warnings: [],
  });
  expect(readFileSync(join(cwd, 'new/q.txt'), 'utf8')).toBe(
    modelAsSql(MODELS.Carrier).replace('"flights"', '"ops"."2024.q1"'),
  );

  expect((await crosswind(['export', '--model', 'model.json', '--out', 'new/m.onnx'], { cwd })).stdout).toMatch(
    /^Wrote delay@1 as ONNX/,
  );
  expect(readFileSync(join(cwd, 'new/m.onnx')).equals(modelAsOnnx(MODELS.Carrier))).toBe(true);
  expect(readdirSync(join(cwd, 'new')).sort()).toEqual(['m.onnx', 'q.txt']);
  expect(readdirSync(cwd)).not.toContain('.crosswind');
});

test('warns of arithmetic that is too deep for SQL Server', async () => {
  const { status, stderr } = await crosswind(['export', '--model', 'deep.json', '--out', 'q.sql'], { cwd: folder() });
  expect([status, stderr]).toEqual([0, expect.stringContaining('SQL Server')]);
});

test.each([
  [['--format', 'pmml'], /--format can't be "pmml"/],
  [['--out', 'query.txt'], /doesn't tell the format/],
  [['--format', 'onnx', '--table', 'flights'], /reads no table/],
  [['--table', 'ops..flights'], /no table's name/],
  [['--format', 'sql', '--out', '.'], /it is a folder/],
  [['--out', 'old.sql/q.sql'], /a part of its path is a file/],
  [['--format', 'sql', '--out', 'model.json'], /one of the input files/],
  [['--model', 'delay'], /no model delay/],
  [['--model', 'damaged.json'], /damaged at the term Carrier/],
  [['--model', 'deeper.json'], /nested too deeply for SQL/],
])('refuses %j, and leaves the old file', async (flags, message) => {
  const cwd = folder();
  const { status, error } = await crosswind(['export', '--model', 'model.json', '--out', 'old.sql', ...flags], { cwd });
  expect([status, error]).toEqual([2, expect.stringMatching(message)]);
  expect(readFileSync(join(cwd, 'old.sql'), 'utf8')).toBe('kept');
});
