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
  test('runs on a host, with one step serving twice', async () => {
    const server = await startServer();
    const { stdout, stderr } = await startProgram(process.execPath, [
      join(__dirname, 'typed/worker.cjs'),
      server.address,
      scratch(),
    ]).ended.finally(server.stop);
    expect(stdout || stderr).toBe('[5,"5 letters","5 signs","5 SIGNS"]\n');
  });
});
