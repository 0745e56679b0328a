// A large project for the console's benchmark: 300 steps, two of them over ten years of days, and 500 runs.
import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { RunHistory } from '../dist/core/engine/history/run-history.js';
import { openWorkspace } from '../dist/core/engine/workspace/open.js';

export const MAIN = join(import.meta.dirname, '../dist/scripts/main.js');
const [STEPS, WIDTH, RUNS] = [300, 15, 500];

function graphText() {
  const needsOf = (at) => (at < WIDTH ? [] : [at - WIDTH, at - (at % WIDTH) - WIDTH + ((at * 7 + 1) % WIDTH)]);
  const plain = Array.from({ length: STEPS - 2 }, (_, at) => {
    const needs = [...new Set(needsOf(at))].map((need) => `table${need}`);
    return `  table${at}:\n    needs: [${needs}]\n    run: echo ${at} | tee "$OUT/rows.csv"`;
  });
  return [
    'dates: { every: day, from: 2015-01-01, to: 2024-12-31 }',
    'steps:',
    '  clean:\n    for-each: dates\n    run: echo "$DATE" > "$OUT/rows.csv"',
    '  daily:\n    for-each: dates\n    needs: [clean]\n    run: echo "$DATE" > "$OUT/sum.csv"',
    ...plain,
  ].join('\n');
}

/** Two runs are real: one that builds all, and one that finds it cached. The rest are copies of the second. */
export async function makeProject(folder) {
  if (existsSync(join(folder, 'made'))) return;
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'temporal.yaml'), 'pipelines:\n  large:\n    graph: large.yaml\n');
  writeFileSync(join(folder, 'large.yaml'), graphText());
  for (let run = 0; run < 2; run++) execFileSync(process.execPath, [MAIN, 'run'], { cwd: folder, stdio: 'ignore' });
  const history = new RunHistory((await openWorkspace(join(folder, '.crosswind'))).store);
  const real = await history.list();
  const story = await history.find(real.at(-1).id);
  for (let night = 1; night <= RUNS - real.length; night++) {
    const earlier = (time) => new Date(Date.parse(time) - night * 86_400_000).toISOString();
    const times = { startedAt: earlier(story.startedAt), finishedAt: earlier(story.finishedAt) };
    // Without what each step was seen to do, 500 of them fit the history's size.
    const steps = story.steps.map((step) => ({ ...step, seen: undefined }));
    await history.end({ ...story, ...times, steps, files: {}, id: randomUUID(), workflowId: `large-night-${night}` });
  }
  writeFileSync(join(folder, 'made'), '');
}
