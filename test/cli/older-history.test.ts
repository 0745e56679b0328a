import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { crosswind, crosswindJson } from '../support/cli';
import { describeWith, program } from '../support/outside';
import { project } from '../support/projects';
import { processesOf } from '../support/training';

// What server 1.28 lacks of the tables of 1.31.
const NEW_TABLES = 'DROP TABLE tasks_v2; DROP TABLE task_queues_v2; DROP TABLE current_chasm_executions';

async function projectWith(change: string) {
  const { cwd, add } = project();
  const nightly = add('nightly', 'steps: { a: { run: echo a >"$OUT/a" } }', {}, { schedule: '30 3 * * *' });
  await crosswindJson(['schedule', 'apply'], { cwd });
  await crosswindJson(['schedule', 'pause'], { cwd });
  const folder = join(cwd, '.crosswind/temporal');
  execFileSync(program('sqlite3')!, [join(folder, 'history.db'), change]);
  return { cwd, nightly, folder };
}

describeWith('temporal and sqlite3', program('temporal') && program('sqlite3'))(
  'a history of an older temporal',
  () => {
    test.each([
      ['tables', NEW_TABLES],
      ['a column', 'ALTER TABLE current_executions DROP COLUMN start_time'],
      ['a table that the server needs to start', 'DROP TABLE cluster_metadata_info'],
    ])('that lacks %s is converted, and keeps its schedules', async (_, change) => {
      const { cwd, folder } = await projectWith(change);
      const first = await crosswind(['run'], { cwd });
      expect(first).toMatchObject({ status: 0, stderr: expect.stringContaining('It was converted') });
      const next = await crosswind(['schedule', 'list', '--json'], { cwd });
      expect(JSON.parse(next.stdout)).toMatchObject([{ name: 'nightly', schedule: '30 3 * * *', paused: true }]);
      expect(next.stderr).not.toContain('converted');
      expect(readdirSync(folder)).toContain('history.db.old');
      expect(readdirSync(folder)).not.toContain('converting');
      expect(processesOf(cwd)).toEqual([]);
    });

    test("that can't be converted is set aside, and the run succeeds", async () => {
      const { nightly } = await projectWith(`${NEW_TABLES}; ALTER TABLE namespaces DROP COLUMN is_global`);
      const { status, stderr } = await nightly.attempt();
      expect(stderr).toMatch(/can't be converted .*history\.db\.old.*schedule apply/);
      expect(status).toBe(0);
    });
  },
);
