// Runs in a thread. Flights of one day share its weather, so it is days that are drawn, and never single flights.
import { groupBy } from '../../base/collections';
import type { Job } from '../../engine/threads/job';
import type { Outcome } from '../../flights/features/outcome';
import { Random } from '../../flights/simulation/random';
import { withDatabase } from '../../frames/database';
import { sqlName, sqlPath } from '../../frames/sql';
import type { Metrics } from './outputs';

const DRAWS = 1000;
const SEED = 1;
/** For the AUC, scores are tied if their log-odds fall in one band. There are this many bands to the unit. */
const BANDS = 100;
const MOST_LOG_ODDS = 12;

export interface Resampled {
  days: number;
  /** Of all the flights together. */
  metrics: Metrics;
  /** The middle 95% of the draws. */
  intervals: Record<keyof Metrics, [number, number]>;
}

/** A day's flights, by band. */
interface DayScores {
  bands: Int32Array;
  late: Float64Array;
  onTime: Float64Array;
  logLoss: number;
  brier: number;
}

const sum = (values: Iterable<number>): number => [...values].reduce((all, value) => all + value, 0);

async function readDays(path: string, { column, scoreColumn }: Outcome, job: Job): Promise<DayScores[]> {
  const { rows, columns } = await withDatabase(job, (database) =>
    database.query(`
      WITH flights AS (
        SELECT FlightDate::DATE - DATE '1970-01-01' AS day, ${sqlName(column)}::INTEGER AS late,
          least(greatest(${sqlName(scoreColumn)}::DOUBLE, 1e-15), 1 - 1e-15) AS score
        FROM read_csv(${sqlPath(path)}, header = true, all_varchar = true, delim = ',', quote = '"', hive_partitioning = false))
      SELECT day::INTEGER AS day,
        round(${BANDS} * (least(greatest(ln(score / (1 - score)), -${MOST_LOG_ODDS}), ${MOST_LOG_ODDS}) + ${MOST_LOG_ODDS}))::INTEGER AS band,
        sum(late)::INTEGER AS late, sum(1 - late)::INTEGER AS onTime,
        -sum(ln(if(late = 1, score, 1 - score))) AS logLoss, sum((late - score) ^ 2) AS brier
      FROM flights GROUP BY 1, 2 ORDER BY 1, 2`),
  );
  const byDay = groupBy([...Array(rows).keys()], (row) => columns.day.values[row]);
  return [...byDay.values()].map((own) => {
    const valuesOf = (name: string): Float64Array => Float64Array.from(own, (row) => columns[name].values[row]);
    return {
      bands: Int32Array.from(valuesOf('band')),
      late: valuesOf('late'),
      onTime: valuesOf('onTime'),
      logLoss: sum(valuesOf('logLoss')),
      brier: sum(valuesOf('brier')),
    };
  });
}

/** The AUC is NaN if the days have one class. */
function metricsOf(days: readonly DayScores[]): Metrics {
  const [late, onTime] = [0, 1].map(() => new Float64Array(2 * MOST_LOG_ODDS * BANDS + 1));
  for (const day of days) {
    for (let at = 0; at < day.bands.length; at++) {
      late[day.bands[at]] += day.late[at];
      onTime[day.bands[at]] += day.onTime[at];
    }
  }
  let [wins, lateBelow, onTimeBelow] = [0, 0, 0];
  for (let band = 0; band < late.length; band++) {
    wins += late[band] * (onTimeBelow + onTime[band] / 2);
    lateBelow += late[band];
    onTimeBelow += onTime[band];
  }
  const meanOf = (name: 'logLoss' | 'brier'): number => sum(days.map((day) => day[name])) / (lateBelow + onTimeBelow);
  return { auc: wins / (lateBelow * onTimeBelow), logLoss: meanOf('logLoss'), brier: meanOf('brier') };
}

/** @param paths Files of predictions, which share no day. Each has both classes. */
export async function resampleDays(
  { paths, outcome }: { paths: string[]; outcome: Outcome },
  job: Job,
): Promise<Resampled> {
  const days: DayScores[] = [];
  for (const path of paths) days.push(...(await readDays(path, outcome, job)));
  const random = new Random(SEED);
  const draws = Array.from({ length: DRAWS }, () => {
    job.check();
    return metricsOf(days.map(() => random.pick(days)));
  });
  function intervalOf(name: keyof Metrics): [number, number] {
    const values = Float64Array.from(draws, (draw) => draw[name])
      .filter(Number.isFinite)
      .sort();
    const tail = Math.floor(0.025 * values.length);
    return [values[tail], values[values.length - 1 - tail]];
  }
  const intervals = { auc: intervalOf('auc'), logLoss: intervalOf('logLoss'), brier: intervalOf('brier') };
  return { days: days.length, metrics: metricsOf(days), intervals };
}
