// How well a model's minutes and connections hold on later flights, in a Parquet file of Data Expo's columns.
//   node bench/minutes.mjs WORKSPACE FILE [FIRST_DAY_OF_MONTH]
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';

const require = createRequire(import.meta.url);
const { openPredictor } = require('../dist/index.js');
const [workspace, file, firstDay = 1] = process.argv.slice(2);
const PAIRS = 20_000;
const NEEDED = 30;

const database = await (await DuckDBInstance.create()).connect();
const query = async (sql, ...values) => (await database.runAndReadAll(sql, values)).getRowObjectsJS();
const mean = (items, valueOf) => items.reduce((sum, item) => sum + valueOf(item), 0) / items.length;

const folder = mkdtempSync(join(tmpdir(), 'minutes-'));
const scores = join(folder, 'scores.parquet');
const score = ['score', '--workspace', workspace, '--model', 'delay', '--flights', file, '--out', scores];
execFileSync(process.execPath, [require.resolve('../dist/scripts/main.js'), ...score], { stdio: 'ignore' });
const pinball = (share, name) => `avg(greatest(${share} * (delay - ${name}), (${share} - 1) * (delay - ${name})))`;
const [minutes] = await query(
  `SELECT (${pinball(0.1, 'Minutes_P10')} + ${pinball(0.5, 'Minutes_P50')} + ${pinball(0.9, 'Minutes_P90')}) / 3 AS pinball,
     avg((delay <= Minutes_P10)::INT) AS p10, avg((delay <= Minutes_P50)::INT) AS p50, avg((delay <= Minutes_P90)::INT) AS p90
   FROM read_parquet($1) POSITIONAL JOIN (SELECT ArrDelay AS delay, DayofMonth AS day FROM read_parquet($2))
   WHERE ArrDel15 IS NOT NULL AND day >= ${Number(firstDay)}`,
  scores,
  file,
);
rmSync(folder, { recursive: true });
console.log(minutes);

// The same airline's pairs with a layover of 30 to 90 minutes, that don't fly straight back.
const pairs = await query(
  `WITH flights AS (
     SELECT *, make_date(Year, Month, DayofMonth)::TEXT AS date,
       CRSDepTime // 100 * 60 + CRSDepTime % 100 AS leaves, CRSArrTime // 100 * 60 + CRSArrTime % 100 AS lands
     FROM read_parquet($1) WHERE DayofMonth >= ${Number(firstDay)} AND CRSDepTime < 2400 AND CRSArrTime < 2400
   ), asked AS (
     SELECT *, {carrier: UniqueCarrier, flight: FlightNum, "from": Origin, "to": Dest,
       "at": printf('%sT%02d:%02d', date, leaves // 60, leaves % 60), arrives: printf('%02d:%02d', lands // 60, lands % 60)} AS question
     FROM flights
   )
   SELECT a.question AS first, b.question AS second, (b.leaves - a.lands)::INT AS layover,
     coalesce(a.Cancelled + a.Diverted + b.Cancelled = 0 AND b.leaves + b.DepDelay - a.lands - a.ArrDelay >= ${NEEDED}, false)::INT AS made
   FROM asked a JOIN asked b ON a.date = b.date AND a.UniqueCarrier = b.UniqueCarrier AND a.Dest = b.Origin
   WHERE b.leaves - a.lands BETWEEN 30 AND 90 AND b.Dest <> a.Origin AND a.lands > a.leaves - 180
   ORDER BY hash(a.date, a.FlightNum, b.FlightNum, a.Origin, b.Dest) LIMIT ${PAIRS}`,
  file,
);
const predictor = await openPredictor({ workspace });
const answered = [];
for (const { first, second, layover, made } of pairs) {
  // An airport that is new to the model is refused.
  const answer = await predictor.connection({ first, second, minutesNeeded: NEEDED }).catch(() => undefined);
  if (answer) answered.push({ chance: answer.probability, layover, made });
}
await predictor.close();

answered.sort((a, b) => a.chance - b.chance);
const quarters = [0, 1, 2, 3].map((at) => answered.slice((at * answered.length) / 4, ((at + 1) * answered.length) / 4));
console.table(
  quarters.map((some) => ({ predicted: mean(some, (it) => it.chance), actual: mean(some, (it) => it.made) })),
);
// The layover's baseline has the advantage of these very pairs' outcomes.
const stepOf = ({ layover }) => Math.floor(layover / 5);
const steps = [...new Set(answered.map(stepOf))];
const shares = new Map(
  steps.map((step) => [
    step,
    mean(
      answered.filter((it) => stepOf(it) === step),
      (it) => it.made,
    ),
  ]),
);
console.log({
  pairs: answered.length,
  refused: pairs.length - answered.length,
  brier: mean(answered, (it) => (it.chance - it.made) ** 2),
  brierOfLayover: mean(answered, (it) => (shares.get(stepOf(it)) - it.made) ** 2),
});
