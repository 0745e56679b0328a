import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import type { RunStory } from '../../core/engine/history/entry';
import type { PipelineResult } from '../../workflows';
import { crosswind, crosswindJson } from '../support/cli';
import { countsOf, project } from '../support/projects';
import { describeWithTemporal, startUp, temporal } from '../support/server';
import { until } from '../support/training';

const days = (...numbers: number[]) => numbers.map((day) => `2026-01-0${day}`);

/** Each part takes all of the worker, so they start in order. The fourth day's first step waits while `hold` is there. */
const GRAPH = `dates: { every: day, from: 2026-01-01, to: 2026-01-06 }
steps:
  first:
    for-each: dates
    run: |
      echo "$DATE" >> ran
      if [ "$DATE" = 2026-01-05 ]; then cat go; fi
      if [ "$DATE" = 2026-01-04 ] && [ -e hold ]; then sleep 600; fi
      echo "$DATE_START $DATE_END" > "$OUT/span"
  second:
    for-each: first
    run: cp "$ITEM/span" "$OUT"
    publish: out/{date}
`;

describeWithTemporal()('a backfill', () => {
  const { cwd, add } = project();
  let up: Awaited<ReturnType<typeof startUp>>;
  const long = add('long', GRAPH, { hold: '' });
  const zoned = add('zoned', GRAPH, { go: '' }, { 'time-zone': 'Australia/Lord_Howe' });
  beforeAll(async () => void (up = await startUp(['--threads', '1'], { cwd })));
  afterAll(() => up.stop());

  test('takes the newest dates first, through every step, and goes on from where it was cancelled', async () => {
    execFileSync('mkfifo', [long.path('go')]);
    const running = long.start();
    // The newest date's second step must be in the queue before there is room again.
    await until(async () => {
      const { steps } = await crosswindJson<RunStory>(['runs', 'show', 'long'], { cwd }).catch(() => ({ steps: [] }));
      return steps.some(({ step, entries }) => step === 'second' && entries?.length);
    });
    long.write('go', '');
    await until(() => long.read('ran').includes('2026-01-04'));
    expect(long.read('ran').trim().split('\n')).toEqual(days(6, 5, 4));
    await until(() => long.read('out/2026-01-06/span'));
    expect(await crosswind(['runs', 'cancel', 'long'], { cwd })).toMatchObject({ status: 0 });
    expect((await running.ended).status).not.toBe(0);

    long.ran();
    rmSync(long.path('hold'));
    expect(countsOf(await long.run())[0]).toBe('first 2/6');
    expect(long.read('ran').trim().split('\n')).toEqual(days(4, 3, 2, 1));
    expect(days(1, 2, 3, 4, 5, 6).filter((day) => !long.read(`out/${day}/span`).startsWith(day))).toEqual([]);
  });

  test("takes `dates` and `force` from Temporal's command line", async () => {
    const execute = (input: object) =>
      temporal([
        ...['workflow', 'execute', '--address', up.address, '--task-queue', 'crosswind', '--type', 'runPipeline'],
        ...['--output', 'json', '--input', JSON.stringify({ name: 'zoned', ...input })],
      ]);
    const { result } = JSON.parse((await execute({ dates: '2026-01-02..2026-01-03' })).stdout);
    expect([countsOf(result as PipelineResult), zoned.ran()]).toEqual([['first 0/2', 'second 0/2'], days(2, 3)]);
    expect(zoned.read('out/2026-01-02/span')).toBe('2026-01-02T00:00:00+11:00 2026-01-03T00:00:00+11:00\n');
    await execute({ dates: '..2026-01-03', force: 'first:2026-01-03' });
    expect(zoned.ran()).toEqual(days(1, 3));
    expect(await execute({ dates: '2025' })).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('no date in 2025'),
    });
  });
});
