import { cpSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import type { RunEntry, RunStory } from '../../core/engine/history/entry';
import { crosswind } from '../support/cli';
import { ROOT, scratch } from '../support/folders';
import { describeWith, program } from '../support/outside';
import { POSTGRES, startPostgres } from '../support/postgres';
import { contentsOf } from '../support/projects';

const EXAMPLE = join(ROOT, 'examples/daily-elt');
const TABLES = 'SELECT * FROM orders ORDER BY 1, 2, 3; SELECT * FROM weeks ORDER BY 1, 2;';

/** Day 1 is 1 February, and day 0 the day before. */
const dateOf = (day: number) => new Date(Date.UTC(2026, 1, day)).toISOString().slice(0, 10);
const days = (first: number, last = first) => Array.from({ length: last - first + 1 }, (_, at) => dateOf(first + at));

test('the daily ELT takes under 40 lines of YAML', () => {
  const yaml = ['orders.yaml', 'temporal.yaml'].map((name) => readFileSync(join(EXAMPLE, name), 'utf8')).join('');
  expect(yaml.trimEnd().split('\n').length).toBeLessThan(40);
});

describeWith('PostgreSQL and temporal', POSTGRES && program('temporal'))('the daily ELT', () => {
  let postgres: Awaited<ReturnType<typeof startPostgres>>;
  let [live, everything, databases] = ['', '', 0];

  /** Both get each change, but `everything` loses no file, and is only ever copied. */
  function write(name: string, text: string) {
    for (const folder of [live, everything]) writeFileSync(join(folder, name), text);
  }
  const edit = (name: string, from: string | RegExp, to: string) =>
    write(name, readFileSync(join(live, name), 'utf8').replace(from, to));
  const land = (day: number, rows = `tea,${day}\ncoffee,2\n`) =>
    write(`landing/${dateOf(day)}.csv`, `product,sold\n${rows}`);
  /** Stands in for the clock. */
  const passUntil = (day: number) => edit('orders.yaml', /to: [\d-]+/, `to: ${dateOf(day)}`);

  async function run(cwd: string, database: string) {
    const env = { DATABASE_URL: postgres.urlOf(database), PATH: POSTGRES + delimiter + process.env.PATH };
    const { status, stderr } = await crosswind(['run'], { cwd, env });
    const state = { status, tables: postgres.run(TABLES, database), published: contentsOf(join(cwd, 'out')) };
    return { state, stderr };
  }

  /** Runs the live pipeline, and compares it with a run from nothing. Resolves to what was built. */
  async function check(status = 0) {
    const [fresh, database] = [scratch(), `fresh${++databases}`];
    cpSync(everything, fresh, { recursive: true });
    postgres.run(`CREATE DATABASE ${database}`);
    const [ours, theirs] = await Promise.all([run(live, 'postgres'), run(fresh, database)]);
    expect(ours).toMatchObject({ state: { status } });
    expect(ours.state).toEqual(theirs.state);
    const read = (path: string) => JSON.parse(readFileSync(join(live, '.crosswind/history', path), 'utf8'));
    const { steps }: RunStory = read(`${(read('index.json').runs as RunEntry[]).at(-1)!.id}/run.json`);
    const built = steps.map(({ step, entries = [] }) => [
      step,
      entries.flatMap(({ label, state }) => (state === 'built' ? label : [])).sort(),
    ]);
    return Object.fromEntries(built.filter(([, labels]) => labels.length));
  }
  const totals = ['totals'];

  beforeAll(async () => {
    postgres = await startPostgres();
    [live, everything] = [scratch(), scratch()];
    for (const folder of [live, everything]) cpSync(EXAMPLE, folder, { recursive: true });
    passUntil(7);
    for (let day = 2; day <= 7; day++) land(day);
  });
  afterAll(() => postgres.stop());

  test('backfills all but the day that has not come, and the weeks that hold it', async () => {
    const come = [...days(-2, -1), ...days(1, 7)];
    const week = [...days(-2, -1), ...days(7)];
    expect(await check()).toEqual({ schema: ['schema'], clean: come, load: come, week, totals });
    expect(contentsOf(join(live, 'out/weeks/date=2026-01-30'))).toEqual({
      'week.csv': 'product,sold\ncoffee,1\ntea,7\n',
    });
  });

  test('a late file', async () => {
    land(0);
    expect(await check()).toEqual({ clean: days(0), load: days(0), week: days(0, 6), totals });
  });

  test('a correction', async () => {
    land(-1, 'tea,40\n');
    expect(await check()).toEqual({ clean: days(-1), load: days(-1), week: days(-1, 5), totals });
  });

  test('its undoing', async () => {
    land(-1, 'tea,4\ncoffee,-1\n');
    expect(await check()).toEqual({ load: days(-1), week: days(-1, 5), totals });
  });

  test('a bad file', async () => {
    passUntil(9);
    land(8, 'tea,many\n');
    land(9);
    expect(await check(1)).toEqual({ clean: days(9), load: days(9), totals });
  });

  test('an edited script, which also reads the bad file', async () => {
    edit('clean.awk', 'NR == 1 ||', '$2 == "many" || $1 == "cocoa" || NR == 1 ||');
    const load = [...days(1), ...days(8)];
    expect(await check()).toEqual({ clean: days(-2, 9), load, week: days(1, 9), totals });
  });

  test("three days' outage", async () => {
    passUntil(12);
    for (let day = 10; day <= 12; day++) land(day);
    expect(await check()).toEqual({ clean: days(10, 12), load: days(10, 12), week: days(10, 12), totals });
  });

  test('an archived month, which still feeds the weeks of a correction', async () => {
    mkdirSync(join(live, 'archive'));
    for (const date of days(-2, 0)) renameSync(join(live, `landing/${date}.csv`), join(live, `archive/${date}.csv`));
    land(2, 'tea,200\n');
    expect(await check()).toEqual({ clean: days(2), load: days(2), week: days(2, 8), totals });
  });
});
