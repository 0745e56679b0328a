import { cpSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { openWorkspace } from '../../../core/engine/workspace/open';
import { sqlText } from '../../../core/frames/sql';
import { loadModel } from '../../../core/model/scoring';
import type { FlightPredictor } from '../../../core/pipeline/asking/open';
import type { Answer } from '../../../core/pipeline/asking/question';
import { scoreFlights } from '../../../core/pipeline/batch/score';
import { delaySteps } from '../../../core/pipeline/steps/all';
import { openPredictor } from '../../../workers/predictor';
import { query } from '../../flights/tables/support';
import { scratch } from '../../support/folders';
import { contextFor, runSteps } from '../../support/steps';
import { smallData } from '../../support/training';
import { rewrite } from '../steps/nightly';

const files = smallData({ from: '2012-01', to: '2012-02', flights: 15_000 });
const location = scratch();
const DATE = '2012-02-28';
const FIRST = { carrier: 'AA', from: 'ATL', to: 'DFW', at: `${DATE}T13:00`, arrives: '14:00' };
const leaving = (time: string) => ({ carrier: 'AA', from: 'DFW', to: 'ORD', at: `${DATE}T${time}` });

async function train(options: object) {
  const overrides = { workspace: await openWorkspace(location), workflowId: JSON.stringify(options) };
  return (await runSteps([...delaySteps], { ...files, test: 'last:14d', promotion: 'always', ...options }, overrides))
    .outputs;
}

function flightsWith(change: (row: Record<string, string>) => Record<string, string>) {
  const folder = scratch();
  cpSync(files.flights, folder, { recursive: true });
  for (const name of readdirSync(folder)) rewrite(join(folder, name), (rows) => rows.map(change));
  return folder;
}

let trained: Awaited<ReturnType<typeof train>>;
let predictor: FlightPredictor;
let flights: Answer[];
beforeAll(async () => {
  trained = await train({ recipe: 'live' });
  predictor = await openPredictor({ workspace: location, ...files });
  ({ flights } = await predictor.predict({ from: 'DFW', to: 'ORD', at: DATE }));
});
afterAll(() => predictor.close());

test('the percentiles hold on the test days on every basis, beat constants, and are in the report', () => {
  const tests = trained.evaluate.evaluation.minutes!;
  expect(tests.map(({ basis }) => basis)).toEqual(['operations', 'weather', 'schedule']);
  for (const { within, pinball, pinballOfConstants } of tests) {
    [0.1, 0.5, 0.9].forEach((share, at) => expect(Math.abs(within[at] - share)).toBeLessThan(0.07));
    expect(pinball).toBeLessThan(pinballOfConstants);
  }
  expect(readFileSync(trained.persistModel.files.report, 'utf8')).toContain('Within their 90th percentile');
});

test("score's percentiles agree with its chance, and with predict's", async () => {
  const [out, model] = [
    join(scratch(), 'scores.parquet'),
    JSON.parse(readFileSync(trained.persistModel.files.model, 'utf8')),
  ];
  await scoreFlights(model, out, await contextFor(files, { workspace: await openWorkspace(location) }));
  const rows = await query(`FROM ${sqlText(out)} WHERE FlightDate = '${DATE}'`);
  expect(Object.keys(rows[0]).slice(-6).join()).toBe(
    'Minutes_P10,Minutes_P50,Minutes_P90,Basis,ArrDel15,ArrDel15_Pred',
  );
  const percentiles = rows.map((row) => [row.Minutes_P10, row.Minutes_P50, row.Minutes_P90] as number[]);
  expect(percentiles.map((own) => own.map((minutes) => minutes >= 15))).toEqual(
    rows.map((row) => [0.9, 0.5, 0.1].map((share) => (row.ArrDel15_Pred as number) >= share)),
  );
  const answers = await predictor.predict(
    rows.map(({ Carrier, FlightNumber, Origin, Dest, ScheduledDeparture }) => {
      const time = String(ScheduledDeparture).padStart(4, '0').replace(/^\d\d/, '$&:');
      return { carrier: Carrier, flight: FlightNumber, from: Origin, to: Dest, at: `${DATE}T${time}` } as never;
    }),
  );
  expect(answers.map(({ minutes }) => Object.values(minutes!))).toEqual(percentiles);
  for (const { chances, probability } of answers) {
    expect(chances![15]).toBe(probability);
    expect(Object.values(chances!)).toEqual(Object.values(chances!).sort((a, b) => b - a));
  }
  expect(() => loadModel({ ...model, minutes: { ...model.minutes, fits: [{}] } })).toThrow('damaged at "minutes"');
});

test('a connection is likelier with a longer layover and fewer minutes needed, but a flight may be cancelled', async () => {
  const ask = (time: string, minutesNeeded?: number) =>
    predictor.connection({ first: FIRST, second: leaving(time), minutesNeeded });
  const answers = [
    await ask('14:10'),
    await ask('14:40'),
    await ask('14:40', 10),
    await ask('15:30'),
    await ask('23:00'),
  ];
  const chances = answers.map(({ probability }) => probability);
  expect(answers.map(({ layover }) => layover)).toEqual([10, 40, 40, 90, 540]);
  expect(chances).toEqual([...new Set(chances)].sort());
  expect([chances[0] < 0.4, answers[0].warnings[0]]).toEqual([true, expect.stringContaining('less than the 30')]);
  // Each simulated flight is cancelled 1.8% of the time.
  expect(chances[4]).toBeCloseTo(0.982 ** 2, 1.7);
});

test('a connection allows for both flights being late on the same bad days', async () => {
  const isBad = ({ FL_DATE }: Record<string, string>) =>
    [3, 4, 9, 15, 19, 20, 26].includes(Number(FL_DATE.slice(8, 10)));
  const together = flightsWith((row) => {
    const delay = `${(isBad(row) ? 100 : 0) - 5 + (parseInt(row.DISTANCE) % 10)}`;
    return { ...row, ARR_DELAY: delay, DEP_DELAY: delay, ARR_DEL15: `${Number(isBad(row))}`, CANCELLED: '0' };
  });
  await train({ name: 'together', flights: together, weather: undefined });
  const own = await openPredictor({ workspace: location, model: 'together' });
  const { probability, first } = await own.connection({ first: FIRST, second: leaving('15:00') });
  await own.close();
  // Were they independent, it would fail about one time in six.
  expect([first.probability > 0.12, probability > 0.95]).toEqual([true, true]);
});

test('a connection is found by two numbers and a date, and a second flight without a date is the next', async () => {
  const [first] = flights;
  const { flights: onward } = await predictor.predict({ from: 'ORD', to: 'ATL', at: DATE });
  const second = onward.toSorted((a, b) => a.at.localeCompare(b.at))[0];
  const [one, other] = [first, second].map(({ carrier, flight }) => ({ carrier, flight }));
  const answer = await predictor.connection({
    first: { ...one, at: DATE },
    second: { ...other, from: 'ORD', to: 'ATL' },
  });
  expect(answer).toMatchObject({ first, second: { ...other, from: 'ORD' } });
  expect([answer.layover >= 0, answer.layover < 2 * 1440]).toEqual([true, true]);
});

test.each([
  ['second.from', { second: { ...leaving('15:00'), from: 'DEN' } }],
  ['second.at', { second: leaving('13:30') }],
  ['second.to', { second: { ...leaving('15:00'), to: 'XXX' } }],
  ['first.at', { first: { ...FIRST, at: 'soon' } }],
  ['first.gate', { first: { ...FIRST, gate: 'A1' } }],
  ['second', { second: undefined }],
  ['minutesNeeded', { minutesNeeded: -1 }],
])('a connection with a wrong %s is refused', (field, change) =>
  expect(predictor.connection({ first: FIRST, second: leaving('15:00'), ...change } as never)).rejects.toMatchObject({
    field,
  }),
);

test('files without minutes go without, and say why', async () => {
  const bare = flightsWith((row) => ({ ...row, ARR_DELAY: '', ARR_DELAY_NEW: '' }));
  const { persistModel } = await train({ name: 'bare', flights: bare, weather: undefined });
  const why = expect.stringContaining('ARR_DELAY');
  expect(readFileSync(persistModel.files.report, 'utf8')).toEqual(why);
  const own = await openPredictor({ workspace: location, model: 'bare' });
  const answer = await own.predict(FIRST);
  expect([answer.minutes, answer.chances, answer.warnings]).toEqual([
    undefined,
    undefined,
    expect.arrayContaining([why]),
  ]);
  await expect(own.connection({ first: FIRST, second: leaving('15:00') })).rejects.toMatchObject({
    status: 409,
    message: why,
  });
  await own.close();
});
