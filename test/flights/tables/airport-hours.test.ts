import fc from 'fast-check';
import { jobHere } from '../../../core/engine/threads/job';
import { AirportHours } from '../../../core/flights/tables/airport-hours';
import { withDatabase } from '../../../core/frames/database';
import { frameOf, rowsOf } from '../../../core/frames/rows';

const reports = fc.array(
  fc.record({
    Airport: fc.nat(3),
    Hour: fc.integer({ min: 370_000, max: 370_009 }),
    x: fc.option(
      fc.integer({ min: -400, max: 400 }).map((tenths) => tenths / 10),
      { freq: 3 },
    ),
  }),
  { size: 'medium' },
);

test.each([
  ['mean', 'sum', 0],
  ['max', 'sum', 2],
  ['max', 'max', 2],
  ['min', 'min', 2],
] as const)('the %s of each hour, and the %s of it and the %d before, are those of DuckDB', (inOne, back, lent) =>
  withDatabase(jobHere(), (database) => {
    const agrees = fc.asyncProperty(reports, async (rows) => {
      const frame = frameOf({ Airport: 'integer', Hour: 'integer', x: 'number' }, rows);
      await database.load('reports', frame);
      const theirs = await database.query(`
        WITH hours AS (SELECT Airport, Hour, ${inOne}(x)::FLOAT AS x FROM reports GROUP BY ALL)
        SELECT Airport, (Hour + later)::INTEGER AS Hour, max(CASE WHEN later = 0 THEN x END) AS own, ${back}(x)::FLOAT AS back
        FROM hours, range(${lent + 1}) AS lent(later) GROUP BY 1, 2 ORDER BY 1, 2`);

      const hours = new AirportHours(frame, lent);
      const own = hours.within(frame.columns.x.values as Float32Array, inOne);
      const ours = rowsOf({
        rows: hours.rows,
        columns: {
          Airport: { type: 'integer', values: hours.airports },
          Hour: { type: 'integer', values: hours.hours },
          own: { type: 'number', values: own },
          back: { type: 'number', values: hours.lookingBack(own, back) },
        },
      });
      expect(ours).toEqual(rowsOf(theirs));
    });
    return fc.assert(agrees, { seed: 1, numRuns: 30, examples: [[[]]] });
  }),
);
