import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { addMonths } from '../../core/base/calendar';
import { ROOT, scratch } from '../support/folders';
import { startMirrors } from '../support/mirrors';
import { describeWith, program } from '../support/outside';
import { POSTGRES, startPostgres } from '../support/postgres';
import { followTutorial } from '../support/tutorial';

/** What the README leaves to its reader. */
const OWN_FILES = {
  'landing/2026-01-01.csv': 'TEA,3\n',
  'landing/2026-01-03.csv': 'Coffee,2\n',
  'clean.py': "import sys\nprint(open(sys.argv[1]).read().lower(), end='')\n",
  'load.sql': `CREATE TEMP TABLE landed (product text, sold int);
\\copy landed FROM pstdin CSV
INSERT INTO orders SELECT :'day', * FROM landed;`,
  'tomorrow.csv': 'FlightDate,Carrier,Origin,Dest,CRSDepTime,CRSArrTime\n2025-01-10,AA,JFK,ORD,0700,0845\n',
};

describeWith('PostgreSQL, Python and temporal', POSTGRES && program('python') && program('temporal'))(
  'the README',
  () => {
    test('runs the demo, loads each day into a database, and forecasts flights', async () => {
      const postgres = await startPostgres();
      const mirrors = await startMirrors(Array.from({ length: 12 }, (_, at) => addMonths('2024-01', at)));
      try {
        postgres.run('CREATE TABLE orders (day date, product text, sold int)');
        const { cwd, printed } = await followTutorial('README.md', {
          cwd: scratch(OWN_FILES),
          env: { ...mirrors.env, DATABASE_URL: postgres.urlOf(), PATH: POSTGRES! },
          // The project is built already, and this test is a part of `npm test`.
          edit: (script) =>
            mirrors
              .edit(script)
              .replace(/^npm start/m, `$& --prefix '${ROOT}' --ignore-scripts -- --workspace "$PWD/demo"`)
              .replace(/^npm test/m, ''),
        });
        const read = (file: string) => readFileSync(join(cwd, file), 'utf8');
        expect(read('demo/models/demo/v1/report.html')).toContain('AUC');
        expect(postgres.run('SELECT * FROM orders ORDER BY 1')).toBe('2026-01-01|tea|3\n2026-01-03|coffee|2\n');
        expect(read('scores.csv')).toMatch(/ArrDel15_Pred\n2025-01-10,AA,.*,0\.\d+\n$/);
        expect(printed).toMatch(/JFK to ORD[^]*\d%/);
      } finally {
        [mirrors.bts, mirrors.iem].forEach((site) => site.close());
        await postgres.stop();
      }
    }, 300_000);
  },
);
