import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { DateTime } from 'luxon';
import { OUTLOOK_FEATURES, RECORD_FEATURES } from '../../../core/flights/features/columns';
import { Random } from '../../../core/flights/simulation/random';
import { simulate } from '../../../core/flights/simulation/simulate';
import { makeWorld } from '../../../core/flights/simulation/world';
import { wholeFormulaOf } from '../../../core/model/scoring/fits';
import type { FittedModel } from '../../../core/model/scoring/model-file';
import { scoreFlights } from '../../../core/pipeline/batch/score';
import type { TrainOptions } from '../../../core/pipeline/options/options';
import { fit } from '../../../core/pipeline/steps/fit';
import { split } from '../../../core/pipeline/steps/split';
import { TABLE_STEPS } from '../../../core/pipeline/steps/table-steps';
import { scratch } from '../../support/folders';
import { LIGHTGBM_PYTHON, describeWithLightgbm } from '../../support/lightgbm';
import { contextFor, runSteps } from '../../support/steps';
import { trainHere } from '../../pipeline/fitting/support';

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

// The simulator draws each day anew. Numbered by the time of day, its flights recur, and so have habits to leak through.
const flights = rowsUnder(files.flights).map((flight): Row => ({
  ...flight,
  FL_NUM: String(1 + Math.floor(+flight.CRS_DEP_TIME / 600)),
}));
const reports = rowsUnder(files.weather);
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

/** Another fate, and another aircraft if it hadn't left, for whatever of a flight had not happened by `instant`. */
function rewritten(flight: Row, dueOut: number, instant: number, random: Random): Row {
  const dueIn = dueOut + Number(flight.CRS_ELAPSED_TIME);
  const happened = (due: number, delay: string) => delay !== '' && due + Number(delay) <= instant;
  if (happened(dueIn, flight.ARR_DELAY)) return flight;
  const hasLeft = happened(dueOut, flight.DEP_DELAY);
  if (!hasLeft) flight = { ...flight, TAIL_NUM: random.uniform() < 0.2 ? '' : random.pick(flights).TAIL_NUM };
  const never = random.uniform() < 0.2 || instant - dueOut > 600;
  if (never && !hasLeft) return { ...flight, ...movement('DEP', flight), ...movement('ARR', flight), CANCELLED: '1' };
  if (never) return { ...flight, ...movement('ARR', flight), [random.pick(['DIVERTED', 'CANCELLED'])]: '1' };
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

const filesOf = (flightRows: Row[], reportRows: Row[]) => {
  const folder = scratch({ 'flights.csv': csvOf(flightRows), 'weather.csv': csvOf(reportRows) });
  return { ...files, flights: join(folder, 'flights.csv'), weather: join(folder, 'weather.csv') };
};

/** By then every training flight has arrived, so training again must give the same model. */
const TRAINING_OVER = minuteOf('2012-03-02');

/** The published model learns from its test days too, so they lie before the instants. */
const PUBLISHED = { trainOn: '2012-02-01..2012-02-21', test: '2012-02-22..2012-02-29' };

async function checkNoLeak(settings: TrainOptions & { lead: number }, numRuns: number) {
  const { workspace } = await contextFor({});
  const train = async (given: TrainOptions): Promise<FittedModel> => {
    if (settings.test) return (await trainHere({ ...given, ...settings }, workspace)).model;
    const options = { ...given, ...settings, test: '2012-03', refit: false };
    const { model } = (await runSteps([...TABLE_STEPS, split, fit], options, { workspace })).outputs.fit;
    return JSON.parse(readFileSync(workspace.locate(model.ref, model.name), 'utf8'));
  };
  // The model's inputs are compared too, as one whose coefficient is 0 would hide a leak.
  const scoresOf = async (model: FittedModel, given: TrainOptions) => {
    const out = join(scratch(), 'out.csv');
    await scoreFlights(model, out, await contextFor(given, { workspace }));
    return rowsIn(out).map((row) =>
      [
        row.ArrDel15_Pred,
        row.Basis,
        row.Minutes_P90,
        ...wholeFormulaOf(model).inputs.map(({ name }) => row[name]),
      ].join(),
    );
  };
  const real = filesOf(flights, reports);
  const model = await train(real);
  const wanted = settings.recipe === 'live' ? [...OUTLOOK_FEATURES, ...RECORD_FEATURES] : [];
  expect(wholeFormulaOf(model).inputs.map(({ name }) => name)).toEqual(expect.arrayContaining(wanted));
  const before = await scoresOf(model, real);
  const cutoffs = departures.map((minute) => 60 * (Math.floor(minute / 60) - settings.lead));

  const instants = fc.integer({ min: TRAINING_OVER, max: minuteOf('2012-03-13') });
  const property = fc.asyncProperty(fc.noBias(instants), async (instant) => {
    const random = new Random(instant);
    const other = filesOf(
      flights.map((flight, row) => rewritten(flight, departures[row], instant, random)),
      reports.map((report, row) => (reportTimes[row] > instant ? otherReport(report, random) : report)),
    );
    const again = instant >= TRAINING_OVER ? await train(other) : model;
    expect([again.records, again.records?.length]).toEqual([
      model.records,
      settings.recipe === 'classic' ? undefined : 7,
    ]);
    const after = await scoresOf(again, other);
    const moved = cutoffs.filter((_, row) => after[row] !== before[row]);
    expect(moved.filter((cutoff) => cutoff <= instant)).toEqual([]);
    expect(moved.length).toBeGreaterThan(0.95 * cutoffs.filter((cutoff) => cutoff > instant).length);
  });
  // A cutoff is on the hour, so an instant on the hour is the sharpest test.
  const examples = ['2012-03-11T15:00', '2012-03-01T02:00', '2012-03-01T17:00'].map((iso): [number] => [minuteOf(iso)]);
  await fc.assert(property, { seed: 6, numRuns, examples, endOnFailure: true });
}

describe('rewriting all that came after an instant, and training again, moves only the scores with a later cutoff', () => {
  test('live', () => checkNoLeak({ recipe: 'live', lead: 2 }, 4));
  test('live, up to the hour of departure', () => checkNoLeak({ recipe: 'live', lead: 0 }, 1));
  test('forecast', () => checkNoLeak({ recipe: 'forecast', lead: 2 }, 1));
  test('the published model, refitted and with its bases chosen', () =>
    checkNoLeak({ recipe: 'live', lead: 2, ...PUBLISHED }, 1));
  test('classic', () => checkNoLeak({ recipe: 'classic', lead: 0 }, 4));
});

describeWithLightgbm()('and so it is with trees', () => {
  test('boosted from live', async () => {
    process.env.CROSSWIND_PYTHON_BIN = LIGHTGBM_PYTHON;
    await checkNoLeak({ recipe: 'live', lead: 2, learner: 'trees' }, 1);
  });
});
