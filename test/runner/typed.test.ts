import { join } from 'node:path';
import ts from 'typescript';
import { startProgram } from '../support/cli';
import { ROOT, scratch } from '../support/folders';
import { describeWithTemporal, startServer } from '../support/server';

const WORKFLOWS = join(__dirname, 'typed/workflows.ts');

test('the compiler infers needs, outputs and the result, and refuses each mistake', () => {
  const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
  const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, '.');
  const files = [WORKFLOWS, join(__dirname, 'typed/steps.ts')];
  const paths = { crosswind: [join(ROOT, 'index.ts')], 'crosswind/workflows': [join(ROOT, 'workflows/index.ts')] };
  const program = ts.createProgram(files, { ...options, paths, noEmit: true, incremental: false });
  const faults = files.flatMap((file) => program.getSemanticDiagnostics(program.getSourceFile(file)));
  const host = { getCanonicalFileName: String, getCurrentDirectory: () => '.', getNewLine: () => '\n' };
  expect(ts.formatDiagnostics(faults, host)).toBe('');
});

describeWithTemporal()('a typed graph', () => {
  let results: unknown[];
  beforeAll(async () => {
    const server = await startServer();
    const calls = [
      ['survey', ['ab', 'cde']],
      ['history', [], '2026-01-02'],
      ['history', []],
      ['history', ['day:2026-01-03']],
    ];
    const args = [join(__dirname, 'typed/worker.cjs'), server.address, scratch(), JSON.stringify(calls)];
    const { stdout, stderr } = await startProgram(process.execPath, args).ended.finally(server.stop);
    if (!stdout) throw new Error(stderr);
    results = JSON.parse(stdout);
  });

  test('runs on a host, with one step serving twice', () => {
    expect(results[0]).toEqual([5, '5 letters', '5 signs', '5 SIGNS']);
  });

  test('gets what its types say of dates, windows, a matrix and an `if`', () => {
    const scaled = [1, 2, 3].flatMap((day) => [1, 10].map((by) => [`2026-01-0${day}/by=${by}`, day * by]));
    expect(results[2]).toMatchObject({ total: 1 + 3 + 5 });
    expect((results[2] as { parts: unknown }).parts).toEqual([
      { '2026-01-01': 2, '2026-01-03': 6 },
      Object.fromEntries(scaled),
      { '2026-01-01': 1, '2026-01-02': 3, '2026-01-03': 6 },
    ]);
  });

  test('builds only the dates that are asked for, missing or forced', () => {
    expect(results.slice(1)).toMatchObject([
      { built: [2, 0, 2, 1, 2] },
      { built: [1, 2, 4, 2, 1, 0] },
      { built: [1, 1, 2, 1, 1, 0] },
    ]);
  });
});
