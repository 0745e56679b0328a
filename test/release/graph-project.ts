// The project of test/fixtures/release-0.4.0, which has every format that a graph file's runs store.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { brotliCompressSync } from 'node:zlib';
import { crosswindJson, startCrosswind } from '../support/cli';
import { scratch } from '../support/folders';
import { startUp, temporal } from '../support/server';
import { until } from '../support/training';

const FILES = {
  'temporal.yaml': 'pipelines:\n  shop:\n    graph: shop.yaml\n',
  'shop.yaml': `dates: { every: day, from: 2024-01-01, to: 2024-01-02 }
steps:
  day:
    for-each: dates
    inputs: ['landing/{date}.csv']
    run: sort "landing/$DATE.csv" > "$OUT/rows.csv"
    publish: out/days
  note:
    for-each: notes/*
    run: cat "$ITEM" footer > "$OUT/text"
    publish: out/notes
  load:
    needs: [day]
    approve: true
    run: cat "$IN"/day/*/rows.csv >> ledger.csv
`,
  'landing/2024-01-01.csv': 'tea,1\n',
  'landing/2024-01-02.csv': 'tea,2\n',
  'notes/kept': 'kept',
  'notes/gone': 'gone',
  footer: '.',
};

/** Runs it with an approval, archives a date's input, removes a note, runs it again, and packs it all. */
export async function recordProject(archive: string, formerly: string) {
  const cwd = realpathSync(scratch(FILES));
  // Parts' records name each folder in which a program was sought.
  const up = await startUp([], { cwd, env: { PATH: '/usr/bin:/bin' } });
  const first = startCrosswind(['run'], { cwd, env: { PATH: '/usr/bin:/bin' } });
  const list = () => crosswindJson<{ workflowId: string; status: string }[]>(['runs', 'list'], { cwd });
  const { workflowId } = (await until(async () => (await list()).find(({ status }) => status === 'waiting')))!;
  await temporal([
    'workflow',
    'signal',
    '--address',
    up.address,
    '-w',
    workflowId,
    '--name',
    'approve',
    '--identity',
    'the owner',
    '--input',
    '{"by":"the owner","why":"It adds up."}',
  ]);
  await until(async () => (await list())[0].status === 'completed');
  await first.ended;
  for (const file of ['landing/2024-01-01.csv', 'notes/gone']) rmSync(join(cwd, file));
  // A run with `until` leaves the first run's records, and so its approvals.
  await crosswindJson(['run', '--until', 'note'], { cwd });
  await up.stop();

  for (const file of readdirSync(cwd, { recursive: true, encoding: 'utf8' })) {
    if (!/^\.crosswind\/(history|runs|parts|published)\/.*\.json$/.test(file)) continue;
    writeFileSync(join(cwd, file), readFileSync(join(cwd, file), 'utf8').replaceAll(cwd, formerly));
  }
  const packed = execFileSync('tar', [
    '-cf',
    '-',
    '--exclude',
    './.crosswind/temporal',
    '--numeric-owner',
    '-C',
    cwd,
    '.',
  ]);
  mkdirSync(dirname(archive), { recursive: true });
  // A fixture that exists may have been released.
  writeFileSync(archive, brotliCompressSync(packed), { flag: 'wx' });
}
