import { join } from 'node:path';
import ts from 'typescript';
import { NativeConnection, Worker } from '@temporalio/worker';
import { CrosswindPlugin } from '../../index';
import { installRuntime } from '../../workers/runtime';
import { scratch } from '../support/folders';
import { describeWithTemporal, startServer } from '../support/server';
import * as steps from './typed/steps';

const WORKFLOWS = join(__dirname, 'typed/workflows.ts');

test('the compiler infers needs, outputs and the result, and refuses each mistake', () => {
  const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
  const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, '.');
  const files = [WORKFLOWS, join(__dirname, 'typed/steps.ts')];
  const program = ts.createProgram(files, { ...options, noEmit: true, incremental: false });
  const faults = files.flatMap((file) => program.getSemanticDiagnostics(program.getSourceFile(file)));
  const host = { getCanonicalFileName: String, getCurrentDirectory: () => '.', getNewLine: () => '\n' };
  expect(ts.formatDiagnostics(faults, host)).toBe('');
});

describeWithTemporal()('a typed graph', () => {
  test('runs on a host, with one step serving twice', async () => {
    installRuntime();
    const server = await startServer();
    const connection = await NativeConnection.connect({ address: server.address });
    const plugin = new CrosswindPlugin({ workspace: scratch(), steps: Object.values(steps), delaySteps: false });
    const worker = await Worker.create({ connection, taskQueue: 'typed', workflowsPath: WORKFLOWS, plugins: [plugin] });
    const start = { taskQueue: 'typed', workflowId: 'survey', args: [['ab', 'cde']] };
    try {
      expect(await worker.runUntil(server.client.workflow.execute('survey', start))).toEqual([5, '5 letters', '5 signs', '5 SIGNS']);
    } finally {
      await connection.close();
      await server.stop();
    }
  });
});
