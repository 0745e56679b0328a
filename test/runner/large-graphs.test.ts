import type { WorkflowHandle } from '@temporalio/client';
import { SUMMARIES_LEFT_OUT } from '../../core/engine/pipelines/result';
import { describeWithTemporal, startServer, type TestServer } from '../support/server';
import { slowTest } from '../support/slow';
import { eventsOf, FAST_SERVER, graphFolder, resultOf, rigOn } from './rig';

const namesOf = (length: number) => Array.from({ length }, (_, index) => `s${index}`);
const fileOf = (count: number, run: string) =>
  graphFolder(JSON.stringify({ steps: Object.fromEntries(namesOf(count).map((name) => [name, { run }])) }));
const codeOf = (count: number) => namesOf(count).map((step) => ({ step, use: 'a' }));

/** A workflow task that computes for five seconds fails, and so does one whose commands are too large. */
async function expectNoFailedTask(handle: WorkflowHandle) {
  const events = await eventsOf(handle);
  expect(events.flatMap((event) => event.workflowTaskFailedEventAttributes?.failure ?? [])).toEqual([]);
}

describeWithTemporal()('a large graph', () => {
  let server: TestServer;
  beforeAll(async () => {
    server = await startServer(FAST_SERVER);
  });
  afterAll(() => server.stop());

  async function run(id: string, settings: object, graph?: ReturnType<typeof codeOf>, options?: object) {
    const rig = rigOn(server);
    const worker = await rig.worker(settings);
    const handle = await (graph ? rig.start(id, graph, options) : rig.startFile(id));
    const result = await resultOf(handle);
    await expectNoFailedTask(handle);
    await worker.stop();
    return result;
  }

  slowTest(
    'of 500 steps side by side completes, from a file',
    async () => {
      const { steps } = await run('wide-file', fileOf(500, 'echo >"$OUT/n"'));
      expect(steps.filter(({ state, parts }) => !state && parts === 1)).toHaveLength(500);
    },
    600_000,
  );

  slowTest(
    'of 500 steps side by side completes, from code',
    async () => {
      const result = await run('wide-code', {}, codeOf(500));
      expect(namesOf(500).filter((step) => !result[step])).toEqual([]);
    },
    600_000,
  );

  test.each(['a file', 'code'])(
    'of 37 steps in %s with 59 KB summaries completes, and says what its result lacks',
    async (kind) => {
      const { steps, warnings } = await (kind === 'code'
        ? run('bulky-code', {}, codeOf(37), { bulk: 59_000 })
        : run('bulky-file', fileOf(37, `printf '{"text":"%059000d"}' 0 >"$OUT/summary.json"`)));
      expect(steps.filter(({ state }) => !state)).toHaveLength(37);
      expect(warnings).toEqual([expect.stringContaining(SUMMARIES_LEFT_OUT)]);
    },
  );
});
