// A SQLite database is an input of the steps that query it, and of none that write to it.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { open } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { scratch } from '../../support/folders';
import { graphIn } from '../../support/graphs';
import { describeWith, program } from '../../support/outside';

const CONNECT = 'import sqlite3, os, sys\ndb = sqlite3.connect("app.db", isolation_level=None)\n';
const INSERT = 'db.execute("insert into t values (1)")\n';
const COUNT = 'print(*db.execute("select count(*) from t").fetchall()[0], flush=True)\n';
const STEP = 'run: python3 step.py >"$OUT/n", publish: out';

/** Another program, which keeps the database open. */
function application(folder: string) {
  const loop = `${CONNECT}for line in sys.stdin: db.execute(line).fetchall(); print(flush=True)`;
  const child = spawn('python3', ['-c', loop], { cwd: folder });
  // A file's time may lag behind the clock.
  const settled = (event: Promise<unknown>) => event.then(() => sleep(50));
  return {
    execute: (sql: string) => (child.stdin.write(`${sql}\n`), settled(once(child.stdout, 'data'))),
    close: () => (child.stdin.end(), settled(once(child, 'exit'))),
  };
}

describeWith('strace, Python or sqlite3', program('strace') && program('python3') && program('sqlite3'))(
  'with SQLite',
  () => {
    test('loads that made the database are not repeated when anyone else writes to it', async () => {
      const load = `sqlite3 -cmd '.timeout 60000' app.db "create table if not exists t (n)" ".import --csv $ITEM t"`;
      const { builds, folder, read } = graphIn(
        `  load: { for-each: in/*, run: ${JSON.stringify(load)} }
  sum: { needs: load, run: sqlite3 app.db 'select sum(n) from t' >"$OUT/n", publish: out }`,
        { 'in/a': '1', 'in/b': '2' },
      );
      await builds();
      execFileSync('sqlite3', ['app.db', 'insert into t values (4)'], { cwd: folder });
      expect([await builds(), read('out/n')]).toEqual([[0, 1], '7']);
    });

    describe.each(['delete', 'wal'])('in journal mode %s', (mode) => {
      async function project(step: string, code: string) {
        const graph = graphIn(`  a: { ${step} }`, { 'step.py': CONNECT + code });
        const app = application(graph.folder);
        await app.execute(`pragma journal_mode=${mode}`);
        await app.execute('create table t (n)');
        return { ...graph, app };
      }

      test('a query runs again after each commit, whether or not the database is held open', async () => {
        const { builds, read, app, folder } = await project(STEP, COUNT);
        expect([await builds(), await builds()]).toEqual([[1], [0]]);
        await app.execute('insert into t values (1)');
        expect([await builds(), read('out/n')]).toEqual([[1], '1']);
        await app.close();
        await builds();
        expect(await builds()).toEqual([0]);
        const again = application(folder);
        await again.execute('insert into t values (1)');
        expect([await builds(), read('out/n')]).toEqual([[1], '2']);
        await again.close();
      });

      test('a load is applied once, whatever others do to the database', async () => {
        const { builds, app } = await project(STEP, INSERT + COUNT);
        expect(await builds()).toEqual([1]);
        await app.execute('insert into t values (1)');
        await app.close();
        expect(await builds()).toEqual([0]);
      });

      test.each([STEP, 'run: python3 step.py >n'])('a commit during a query is asked about: %s', async (step) => {
        const GATE = `${scratch()}/gate`;
        execFileSync('mkfifo', [GATE]);
        const { run, app } = await project(
          `env: { GATE: ${GATE} }, ${step}`,
          `${COUNT}open(os.environ["GATE"]).read()`,
        );
        const running = run();
        const gate = await open(GATE, 'w');
        await app.execute('insert into t values (1)');
        await app.close();
        await gate.close();
        expect((await running).warnings).toEqual([expect.stringContaining('app.db changed while a had it open')]);
        await expect(run()).rejects.toThrow('`cache: false` if it only reads');
      });

      test('a load that turns flushes off is applied once, and one that hides that is asked about', async () => {
        const hasty = (value: string) =>
          `db.execute("pragma synchronous=" + ${value})\n${mode === 'wal' ? '' : 'db.execute("pragma journal_mode=off")\n'}${INSERT}${COUNT}`;
        const { run, builds, edit, write, app } = await project(STEP, hasty('"off"'));
        await app.close();
        expect([await builds(), await builds()]).toEqual([[1], [0]]);
        write('step.py', CONNECT + hasty('str(0)'));
        await run();
        await expect(run()).rejects.toThrow('`cache: true` if it writes');
        edit(`  a: { ${STEP}, cache: true }`);
        expect(await builds()).toEqual([0]);
        edit('  a: { run: python3 step.py >>log }');
        expect([await builds(), await builds()]).toEqual([[1], [0]]);
      });

      test('a schema that is there already does not repeat the load that follows it', async () => {
        const { builds, edit, app } = await project(STEP, INSERT);
        await app.close();
        edit(
          `  schema: { run: sqlite3 app.db 'create table if not exists t (n)' }\n  load: { needs: schema, run: python3 step.py }`,
        );
        expect([await builds(), await builds(), await builds()]).toEqual([
          [1, 1],
          [1, 0],
          [0, 0],
        ]);
      });
    });
  },
);
