import { tellEnd, tellStart } from '../../activities/chronicle';
import type { WorkerSetup } from '../../activities/setup';
import { RunHistory } from '../../core/engine/history/run-history';
import { RunRecords } from '../../core/engine/runs/records';
import { loggerOver } from '../../core/engine/steps/logger';
import { openWorkspace } from '../../core/engine/workspace/open';
import { runMetrics } from '../../workers/metrics';
import { scratch } from '../support/folders';

const run = { id: 'r', workflowId: 'w', runId: 'r', pipeline: 'p', startedAt: '2024-03-01T03:30:00.000Z' };
const ending = { status: 'failed', outcome: 'The disk is full.', finishedAt: '2024-03-01T03:31:00.000Z' } as const;

test('a failure that cannot be recorded is logged and counted once, raises the alert, and is recorded later', async () => {
  const workspace = await openWorkspace(scratch());
  const lines: string[] = [];
  const values: Record<string, number> = {};
  const log = loggerOver((_, message) => void lines.push(message));
  const setup = { workspace, definitions: [], log } as unknown as WorkerSetup;
  const meter = {
    createCounter: (name: string) => ({ add: (count: number) => (values[name] = (values[name] ?? 0) + count) }),
    createHistogram: () => ({ record() {} }),
    createGauge: (name: string) => ({ set: (value: number) => (values[name] = value) }),
  };
  setup.metrics = runMetrics(meter as never, setup);
  await tellStart(setup, run);

  const write = jest.spyOn(workspace.store, 'write').mockRejectedValue(new Error('ENOSPC'));
  for (const isNew of [true, false]) expect(await tellEnd(setup, run, ending)).toMatchObject({ isNew });
  expect(values).toMatchObject({ crosswind_last_run_failed: 1, crosswind_runs_total: 1 });
  write.mockRestore();
  await tellEnd(setup, run, ending);
  expect(await new RunHistory(workspace.store).list()).toMatchObject([ending]);
  expect(lines).toEqual(['Run started', 'Run failed', 'Could not record the run in the workspace']);
});

test('a run that begins its records again keeps its start', async () => {
  const records = new RunRecords((await openWorkspace(scratch())).store, 'r');
  const begin = () => records.begin({ workflowId: 'w', runId: 'r', options: {} });
  await begin();
  const { startedAt } = await records.run();
  await new Promise((resolve) => setTimeout(resolve, 2));
  await begin();
  expect(await records.run()).toMatchObject({ startedAt });
});
