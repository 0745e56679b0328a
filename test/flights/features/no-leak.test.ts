import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { DateTime } from 'luxon';
import { Random } from '../../../core/flights/simulation/random';
import { simulate } from '../../../core/flights/simulation/simulate';
import { makeWorld } from '../../../core/flights/simulation/world';
import type { FittedModel } from '../../../core/model/scoring/model-file';
import { scoreFlights } from '../../../core/pipeline/batch/score';
import { fit } from '../../../core/pipeline/steps/fit';
import { split } from '../../../core/pipeline/steps/split';
import { scratch } from '../../support/folders';
import { contextFor, runSteps } from '../../support/steps';
import { DATA_STEPS } from '../tables/support';

type Row = Record<string, string>;

// Summer time begins on 11 March, so the instants fall around a month's end and around a change of clocks.
const files = simulate(scratch(), { from: '2012-02', to: '2012-03', flights: 2500, airports: 6 });
const { airports } = makeWorld(6, 1);
const minuteOf = (iso: string, zone = 'utc') => DateTime.fromISO(iso, { zone }).toMillis() / 60_000;

function rowsIn(...paths: string[]): Row[] {
  return paths.flatMap((path) => {
    const [header, ...lines] = readFileSync(path, 'utf8').replaceAll('"', '').trimEnd().split('\n');
    const names = header.split(',');
    return lines.map((line) => Object.fromEntries(line.split(',').map((cell, at) => [names[at], cell])));
  });
}
const rowsUnder = (folder: string) => rowsIn(...readdirSync(folder).map((name) => join(folder, name)));
const csvOf = (rows: Row[]) => [Object.keys(rows[0]), ...rows.map(Object.values)].join('\n');

const [flights, reports] = [rowsUnder(files.flights), rowsUnder(files.weather)];
const departures = flights.map(({ FL_DATE, CRS_DEP_TIME, ORIGIN }) =>
  minuteOf(`${FL_DATE}T${CRS_DEP_TIME}`, airports.find(({ code }) => code === ORIGIN)!.zone),
);
const reportTimes = reports.map(
  ({ WBAN, Date, Time }) =>
    minuteOf(`${Date}T${Time}`) - 60 * airports.find(({ station }) => station === +WBAN)!.offset,
);

function movement(end: 'DEP' | 'ARR', flight: Row, delay?: number): Row {
  const scheduled = Number(flight[`CRS_${end}_TIME`]);
  const clock = (60 * Math.floor(scheduled / 100) + (scheduled % 100) + (delay ?? 0) + 2880) % 1440;
  const cells =
    delay === undefined ? [] : [100 * Math.floor(clock / 60) + (clock % 60), delay, Math.max(0, delay), +(delay >= 15)];
  return Object.fromEntries(
    ['TIME', 'DELAY', 'DELAY_NEW', 'DEL15'].map((name, at) => [`${end}_${name}`, String(cells[at] ?? '')]),
  );
}

/** Another fate for whatever of a flight had not happened by `instant`. */
function rewritten(flight: Row, dueOut: number, instant: number, random: Random): Row {
  const dueIn = dueOut + Number(flight.CRS_ELAPSED_TIME);
  const happened = (due: number, delay: string) => delay !== '' && due + Number(delay) <= instant;
  if (happened(dueIn, flight.ARR_DELAY)) return flight;
  const hasLeft = happened(dueOut, flight.DEP_DELAY);
  const never = random.uniform() < 0.2 || instant - dueOut > 600;
  if (never && !hasLeft) return { ...flight, ...movement('DEP', flight), ...movement('ARR', flight), CANCELLED: '1' };
  if (never) return { ...flight, ...movement('ARR', flight), DIVERTED: '1' };
  const leaves = hasLeft ? Number(flight.DEP_DELAY) : Math.max(instant + 1 - dueOut, random.below(120) - 20);
  const arrives = Math.max(instant + 1 - dueIn, leaves + random.below(60) - 25);
  return { ...flight, ...movement('DEP', flight, leaves), ...movement('ARR', flight, arrives), CANCELLED: '0' };
}

function otherReport(report: Row, random: Random): Row {
  const readings = {
    Visibility: 10,
    DryBulbCelsius: 30,
    DewPointCelsius: 20,
    RelativeHumidity: 100,
    WindSpeed: 30,
    ValueForWindCharacter: 50,
    HourlyPrecip: 2,
  };
  const drawn = Object.entries(readings).map(([name, most]) => [name, String(random.below(most))]);
  return {
    ...report,
    ...Object.fromEntries(drawn),
    Altimeter: '29.10',
    SkyCondition: 'OVC003',
    WeatherType: random.pick(['TSRA', 'SN', ' ']),
  };
}

describe.each([
  ['live', 2],
  ['classic', 0],
] as const)('%s with a lead of %i hours', (recipe, lead) => {
  test('rewriting all that happened after an instant moves only the scores with a later cutoff', async () => {
    const { outputs, workspace } = await runSteps([...DATA_STEPS, split, fit], { ...files, recipe, lead });
    const model: FittedModel = JSON.parse(
      readFileSync(workspace.locate(outputs.fit.model.ref, outputs.fit.model.name), 'utf8'),
    );
    // The model's inputs are compared too, as one whose coefficient is 0 would hide a leak.
    const scoresOf = async (flightRows: Row[], reportRows: Row[]) => {
      const folder = scratch({ 'flights.csv': csvOf(flightRows), 'weather.csv': csvOf(reportRows) });
      const [flights, weather, out] = ['flights.csv', 'weather.csv', 'out.csv'].map((name) => join(folder, name));
      await scoreFlights(model, out, await contextFor({ ...files, flights, weather }, { workspace }));
      return rowsIn(out).map((row) => [row.ArrDel15_Pred, ...model.inputs.map(({ name }) => row[name])].join());
    };
    const before = await scoresOf(flights, reports);
    const cutoffs = departures.map((minute) => 60 * (Math.floor(minute / 60) - lead));

    const instants = fc.integer({ min: minuteOf('2012-02-28'), max: minuteOf('2012-03-13') });
    const property = fc.asyncProperty(fc.noBias(instants), async (instant) => {
      const random = new Random(instant);
      const after = await scoresOf(
        flights.map((flight, row) => rewritten(flight, departures[row], instant, random)),
        reports.map((report, row) => (reportTimes[row] > instant ? otherReport(report, random) : report)),
      );
      const moved = cutoffs.filter((_, row) => after[row] !== before[row]);
      expect(moved.filter((cutoff) => cutoff <= instant)).toEqual([]);
      expect(moved.length).toBeGreaterThan(0.95 * cutoffs.filter((cutoff) => cutoff > instant).length);
    });
    // A cutoff is on the hour, so an instant on the hour is the sharpest test.
    const examples = ['2012-03-01T02:00', '2012-03-01T17:00', '2012-03-11T15:00'].map((iso): [number] => [
      minuteOf(iso),
    ]);
    await fc.assert(property, { seed: 6, numRuns: 6, examples, endOnFailure: true });
  });
});
