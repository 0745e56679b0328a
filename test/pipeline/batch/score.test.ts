import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { simulate } from '../../../core/flights/simulation/simulate';
import { sqlText } from '../../../core/frames/sql';
import type { FittedModel } from '../../../core/model/scoring/model-file';
import { scoreFlights } from '../../../core/pipeline/batch/score';
import type { TrainOptions } from '../../../core/pipeline/options/options';
import { evaluate } from '../../../core/pipeline/steps/evaluate';
import { fit } from '../../../core/pipeline/steps/fit';
import { split } from '../../../core/pipeline/steps/split';
import { TABLE_STEPS } from '../../../core/pipeline/steps/table-steps';
import { flightsCsv, iem, lines, optionsFor, query } from '../../flights/tables/support';
import { crosswind, crosswindJson } from '../../support/cli';
import { scratch } from '../../support/folders';
import { factor, modelOf, numberInput, slope, term, textInput } from '../../support/models';
import { contextFor, runSteps } from '../../support/steps';

async function score(model: FittedModel, options: TrainOptions, name = 'scores.parquet') {
  const out = join(scratch(), name);
  const scored = await scoreFlights(model, out, await contextFor(options));
  return { ...scored, lines: await query(`SELECT * REPLACE (FlightDate::VARCHAR AS FlightDate) FROM ${sqlText(out)}`) };
}

const logistic = (logit: number) => expect.closeTo(1 / (1 + Math.exp(-logit)), 6);
const modelKnowing = (...airports: string[]) =>
  modelOf(
    [textInput('OriginAirportID'), numberInput('VisibilityOrigin')],
    [
      term(
        'OriginAirportID',
        factor(
          ['OriginAirportID'],
          airports.map((airport, at) => [airport, at + 1]),
          0.5,
        ),
      ),
      term('VisibilityOrigin', slope('VisibilityOrigin', 0.1)),
    ],
  );
const WEATHER = { 'weather/a.csv': iem('2013-01-31..2013-02-01', { JFK: 2, ORD: 4, BOS: 6 }) };
const leaving = (from: string, at = '2013-01-31 0830') => ({ at, from, to: from });

describe.each(['classic', 'live'] as const)('a trained %s model', (recipe) => {
  const files = simulate(scratch(), { from: '2012-01', to: '2012-02', flights: 2500, airports: 6 });
  let model: FittedModel;
  let sample: string;

  beforeAll(async () => {
    const { outputs, workspace } = await runSteps([...TABLE_STEPS, split, fit, evaluate], {
      ...files,
      recipe,
      test: '2012-02',
    });
    model = JSON.parse(readFileSync(workspace.locate(outputs.fit.model.ref, outputs.fit.model.name), 'utf8'));
    sample = workspace.locate(outputs.evaluate.sample.ref, outputs.evaluate.sample.name);
  });

  test("gives the training sample's inputs and scores", async () => {
    const out = join(scratch(), 'scores.csv');
    const { rows, warnings } = await scoreFlights(model, out, await contextFor(files));
    expect(rows.scored).toBeGreaterThan(0.95 * rows.flights);
    expect(warnings.join()).not.toMatch(/whole day/);
    const columns = [...model.inputs.map(({ name }) => name), 'ArrDel15'];
    const scored = `FROM ${sqlText(out)} WHERE FlightDate >= '2012-02-01' AND ArrDel15 + ArrDel15_Pred IS NOT NULL LIMIT 1000`;
    const cells = columns.map((name) => `${name}::${name === 'Carrier' ? 'VARCHAR' : 'FLOAT'} AS ${name}`);
    expect(await query(`SELECT ${cells} ${scored}`)).toEqual(await query(`SELECT ${cells} FROM ${sqlText(sample)}`));
    const [gaps] = await query(`
      SELECT count(*) AS pairs, max(abs(ours.ArrDel15_Pred - theirs.ArrDel15_Pred)) AS widest
      FROM (${scored}) AS ours POSITIONAL JOIN ${sqlText(sample)} AS theirs`);
    expect(gaps).toEqual({ pairs: 1000, widest: expect.closeTo(0, 7) });
  });

  test("says so if it needs a whole day's schedule and gets a part", async () => {
    const [header, ...all] = readFileSync(join(files.flights, readdirSync(files.flights)[1]), 'utf8').split('\n');
    const flights = join(scratch({ 'a.csv': lines(header, ...all.slice(0, 8)) }), 'a.csv');
    const { warnings } = await score(model, { ...files, flights });
    expect(/whole day's schedule.*2012-02-01/.test(warnings.join())).toBe(recipe === 'live');
  });
});

describe('live', () => {
  const inputs = [numberInput('OriginLateDepartures'), numberInput('OriginDepartures')];
  const formula = 'ArrDel15 ~ optional(Carrier + CRSArrTime + OriginLateDepartures + OriginDepartures)';
  const model = modelOf(inputs, [], { recipe: 'live', lead: 2, formula });
  // Every five minutes from 06:00 to 11:55. The feed was taken at 08:01, and has no carrier or arrival.
  const times = Array.from({ length: 72 }, (_, at) => 600 + 100 * Math.floor(at / 12) + 5 * (at % 12));
  const feed = lines(
    'FL_DATE,ORIGIN,DEST,CRS_DEP_TIME,DEP_DELAY',
    ...times.map((time) => `2013-02-01,JFK,ORD,${time},${time <= 800 ? 0 : ''}`),
    '2013-02-01,JFK,ORD,1200,',
  );

  test("does without a file's lacking columns, and says where its actual times end", async () => {
    const scored = await score(model, optionsFor({ 'flights/a.csv': feed }));
    // By 08:00, the 22 flights that were 15 minutes due had all left in time.
    expect(scored.lines.at(-1)!.OriginLateDepartures).toBeCloseTo((6 * 0.18) / (22 + 6), 6);
    expect(scored.warnings).toContainEqual(expect.stringMatching(/^For 1 flight the cutoff is past the files' last/));
  });
});

test('rows keep the order of files and lines where months are mixed', async () => {
  const on = (...dates: string[]) => flightsCsv(...dates.map((date) => leaving('JFK', `2013-${date}`)));
  const options = optionsFor({
    'flights/a.csv': on('02-01 0800', '01-31 0900', '02-01 0700', '01-31 0600'),
    'flights/b.csv': on('01-31 0500', '02-01 0400'),
    ...WEATHER,
  });
  const scored = await score(modelKnowing('JFK'), options);
  expect(scored.lines.map((row) => row.ScheduledDeparture)).toEqual([800, 900, 700, 600, 500, 400]);
  expect(scored.lines[1]).toEqual({
    FlightDate: '2013-01-31',
    Carrier: 'AA',
    FlightNumber: '2',
    Origin: 'JFK',
    Dest: 'JFK',
    ScheduledDeparture: 900,
    OriginAirportID: 'JFK',
    VisibilityOrigin: 2,
    ArrDel15: 1,
    ArrDel15_Pred: logistic(0.2),
  });
  expect(scored.warnings).toEqual([]);
});

test('files come in order of path, not of date', async () => {
  const options = optionsFor({
    'flights/a.csv': flightsCsv(leaving('JFK', '2013-02-01 0800')),
    'flights/b.csv': flightsCsv(leaving('JFK', '2013-01-31 0900')),
    ...WEATHER,
  });
  const scored = await score(modelKnowing('JFK'), options, 'scores.csv.gz');
  expect(scored.lines.map((row) => row.FlightDate)).toEqual(['2013-02-01', '2013-01-31']);
});

test('flights need no outcomes, and those without a score or a known level are counted', async () => {
  const schedule = lines(
    'FL_DATE,UNIQUE_CARRIER,ORIGIN,DEST,CRS_DEP_TIME,CRS_ARR_TIME',
    '2013-02-01,AA,JFK,ORD,0800,1000',
    '2013-02-01,AA,BOS,ORD,0800,1000',
    '2013-02-01,AA,JFK,ORD,1959,2200',
    '2013-02-01,AA,JFK,ORD,2000,2200',
  );
  const scored = await score(modelKnowing('JFK'), optionsFor({ 'flights/a.csv': schedule, ...WEATHER }));
  expect(scored.lines.map((row) => row.ArrDel15_Pred)).toEqual([logistic(0.2), logistic(0.1), logistic(0.2), null]);
  expect(scored.rows).toEqual({ flights: 4, scored: 3, unscored: 1, rejected: 0 });
  expect(scored.warnings).toEqual([
    expect.stringMatching(/never saw.*OriginAirportID \(1 flight\)/),
    expect.stringMatching(/1 flight the cutoff is past the last weather report.*2013-02-02 00:00 UTC/),
    expect.stringMatching(/1 flight got no score.*VisibilityOrigin \(1\)/),
  ]);
});

test("the model's lead applies", async () => {
  const model = modelOf(
    [numberInput('DryBulbCelsiusOrigin')],
    [term('DryBulbCelsiusOrigin', slope('DryBulbCelsiusOrigin', 0))],
    { lead: 3 },
  );
  const scored = await score(model, optionsFor({ 'flights/a.csv': flightsCsv(leaving('JFK')), ...WEATHER }));
  expect(scored.lines[0].DryBulbCelsiusOrigin).toBeCloseTo(9);
});

describe('airports are named as the model names them', () => {
  const map = { 'stations.csv': lines('AirportID,Code,Station', '13930,ORD,ORD') };

  test.each([
    [['JFK', 'ORD'], '13930 ORD', {}, 'ORD'],
    [['JFK', 'ORD'], '13930', map, 'ORD'],
    [['12478', '13930'], 'ORD', map, 13930],
  ])('a model of %j and flights from %s', async (known, from, tables, OriginAirportID) => {
    const options = optionsFor({ 'flights/a.csv': flightsCsv(leaving(from)), ...WEATHER, ...tables });
    const scored = await score(modelKnowing(...known), options);
    expect(scored.lines).toMatchObject([{ Origin: 'ORD', OriginAirportID, ArrDel15_Pred: logistic(1.4) }]);
  });

  test('or a warning says how to link them', async () => {
    const options = optionsFor({ 'flights/a.csv': flightsCsv(leaving('ORD')), ...WEATHER });
    const { warnings } = await score(modelKnowing('13930'), options);
    expect(warnings[1]).toMatch(/names airports by BTS id.*ORD.*T_MASTER_CORD/);
  });
});

describe('the command', () => {
  const cwd = scratch({
    'model.json': JSON.stringify(modelKnowing('JFK')),
    'flights.csv': flightsCsv(leaving('JFK'), leaving('JFK', '2013-03-01 0800')),
    ...WEATHER,
  });
  const args = (out: string) => [
    'score',
    '--model',
    'model.json',
    '--flights',
    'flights.csv',
    '--weather',
    'weather',
    '--out',
    out,
  ];

  test('writes CSV, with an empty score where there is none', async () => {
    expect(await crosswindJson(args('new/scores.csv'), { cwd })).toMatchObject({
      model: { name: 'delay', version: 1 },
      out: join(cwd, 'new/scores.csv'),
      rows: { flights: 2, scored: 1 },
    });
    expect(readdirSync(join(cwd, 'new'))).toEqual(['scores.csv']);
    expect(readdirSync(cwd)).not.toContain('.crosswind');
    const [header, first, second] = readFileSync(join(cwd, 'new/scores.csv'), 'utf8').split('\n');
    expect([header, first, second].map((line) => line.split(',').at(-1)!.slice(0, 8))).toEqual([
      'ArrDel15',
      '0.549833',
      '',
    ]);
  });

  test.each([
    ['flights.csv', /one of the input files/],
    ['scores.xlsx', /\.csv, \.csv\.gz or \.parquet/],
    ['model.json/scores.csv', /can't be written/],
  ])('refuses to write %s', async (out, message) => {
    const before = readFileSync(join(cwd, 'flights.csv'), 'utf8');
    expect(await crosswind(args(out), { cwd })).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
    expect(readFileSync(join(cwd, 'flights.csv'), 'utf8')).toBe(before);
  });
});

test('a month that several threads share is scored as by one', async () => {
  const { flights } = simulate(scratch(), { from: '2012-01', flights: 70_000, airports: 6 });
  const model = modelOf([numberInput('CRSArrTime')], [term('CRSArrTime', slope('CRSArrTime', 0.001))]);
  const scoreOn = async (threads: number) => {
    const [out, context] = [join(scratch(), 'scores.csv'), await contextFor({ flights })];
    const scored = await scoreFlights(model, out, { ...context, resources: { ...context.resources, threads } });
    return { ...scored, out: readFileSync(out, 'utf8') };
  };
  const [one, three] = [await scoreOn(1), await scoreOn(3)];
  expect(one.rows.scored).toBeGreaterThan(65_536);
  expect(three).toEqual(one);
});
