import { cpSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loggerOver } from '../../../core/engine/steps/logger';
import { openWorkspace } from '../../../core/engine/workspace/open';
import { promote, rollBack } from '../../../core/model/registry/champion';
import { resolveModel } from '../../../core/model/registry/resolve';
import { weekOf } from '../../../core/model/registry/weeks';
import { Answerer } from '../../../core/pipeline/asking/answerer';
import { FileKeeper } from '../../../core/pipeline/asking/file-keeper';
import { listFiles } from '../../../core/pipeline/asking/watched-files';
import { HourlyWeather } from '../../../core/pipeline/asking/hourly-weather';
import type { FlightPredictor, PredictorOptions } from '../../../core/pipeline/asking/open';
import type { TrainOptions } from '../../../core/pipeline/options/options';
import { delaySteps } from '../../../core/pipeline/steps/all';
import { openPredictor } from '../../../workers/predictor';
import { IEM_FAULTS, startIem } from '../../flights/download/iem-server';
import { scratch } from '../../support/folders';
import { LIGHTGBM_PYTHON, describeWithLightgbm } from '../../support/lightgbm';
import { contextFor, runSteps } from '../../support/steps';
import { smallData, until } from '../../support/training';
import { scoredOn } from './support';

const files = smallData({ from: '2012-01', to: '2012-02', flights: 6000 });
const location = scratch();
const DATE = '2012-02-28';
const FLIGHT = { carrier: 'AA', from: 'DFW', to: 'ORD', at: `${DATE}T17:15` };
/** The simulated week has no flight near that time. */
const INVENTED = expect.stringContaining('may not exist');

const opened: FlightPredictor[] = [];
afterEach(() => jest.restoreAllMocks());
afterEach(() => Promise.all(opened.splice(0).map((predictor) => predictor.close())));

async function open(options: PredictorOptions = {}) {
  const predictor = await openPredictor({ workspace: location, ...options });
  opened.push(predictor);
  return predictor;
}

let runs = 0;
async function train(options: TrainOptions, folder = location) {
  const overrides = { workspace: await openWorkspace(folder), workflowId: `run-${runs++}` };
  const { outputs } = await runSteps(
    [...delaySteps],
    { ...files, test: 'last:21d', promotion: 'always', ...options },
    overrides,
  );
  return outputs.persistModel;
}

async function wholeDay(name: string, given: TrainOptions = files, folder = location) {
  const workspace = await openWorkspace(folder);
  const scored = await scoredOn(DATE, await resolveModel(workspace, name), await contextFor(given, { workspace }));
  expect(scored.length).toBeGreaterThan(100);
  return scored.filter(({ score }) => score !== undefined);
}

async function expectScoresOfWholeDay(model: string, given: PredictorOptions, workspace = location) {
  const scored = await wholeDay(model, { ...files, ...('weather' in given ? {} : { weather: undefined }) }, workspace);
  const predictor = await open({ workspace, model, ...given });
  const answers = await predictor.predict(scored.map(({ question, flight }) => ({ ...question, flight })));
  const exact = answers.filter(({ probability }, at) => Math.abs(probability - scored[at].score!) < 1e-6);
  // Of two flights that leave together, the order of the files' lines decides which gets which aircraft.
  const hasTies = workspace === location && model === 'delay';
  expect(exact.length / answers.length).toBeGreaterThanOrEqual(hasTies ? 0.9 : 1);
  expect(answers.map(({ basis }) => basis)).toEqual(scored.map(({ basis }) => basis ?? 'weather'));
  return answers;
}

beforeAll(async () => {
  await train({ recipe: 'forecast', ridge: 10 });
  await train({ name: 'classic', recipe: 'classic' });
}, 120_000);

describe('a flight of the usual week gets the score that it has in its whole day', () => {
  test('from the model alone', async () => {
    const answers = await expectScoresOfWholeDay('delay', {});
    expect(answers[0]).toMatchObject({ basis: 'schedule', weather: { used: false, asOf: null }, warnings: [] });
  });

  test.each(['delay', 'classic'])('of %s, from weather files with no station map', async (model) => {
    const answers = await expectScoresOfWholeDay(model, { weather: files.weather });
    const { used, asOf, cutoff } = answers.at(-1)!.weather;
    expect([used, asOf]).toEqual([true, cutoff]);
  });

  test('of live with another outcome and a carried column, from a feed', async () => {
    const workspace = scratch();
    const formula =
      'ArrDel30 ~ Carrier + log(Distance):DayOfWeek + optional(OriginDelay + InboundReady + WindSpeedOrigin + ORIGIN_STATE_ABR)';
    await train({ recipe: 'live', formula, columns: 'ORIGIN_STATE_ABR', known: 'ORIGIN_STATE_ABR' }, workspace);
    const answers = await expectScoresOfWholeDay('delay', files, workspace);
    expect(answers.at(-1)).toMatchObject({ basis: 'operations', model: { outcome: 'ArrDel30' } });
    expect(await (await open({ workspace })).predict(FLIGHT)).toMatchObject({
      basis: 'schedule',
      warnings: [INVENTED, expect.stringContaining('usual value stands in for ORIGIN_STATE_ABR')],
    });

    const [header, ...rows] = readFileSync(join(files.flights, 'airOT201202.csv'), 'utf8').trimEnd().split('\n');
    const state = header.split(',').findIndex((name) => name.includes('ORIGIN_STATE_ABR'));
    const blanked = rows.map((row) =>
      row
        .match(/("[^"]*"|[^,]*)(,|$)/g)!
        .with(state, ',')
        .join(''),
    );
    const flights = scratch({ 'blanked.csv': [header, ...blanked].join('\n') });
    const { question, flight, score } = (await wholeDay('delay', { ...files, flights }, workspace)).at(-1)!;
    const fed = await (await open({ workspace, ...files, flights })).predict({ ...question, flight });
    expect(fed).toMatchObject({ probability: expect.closeTo(score!, 6), warnings: [] });
  });

  describeWithLightgbm()('of trees', () => {
    test('too', async () => {
      process.env.CROSSWIND_PYTHON_BIN = LIGHTGBM_PYTHON;
      const workspace = scratch();
      const formula = 'ArrDel15 ~ Carrier + OriginAirportID + CRSDepTime + optional(VisibilityOrigin)';
      await train({ recipe: 'forecast', formula, learner: 'trees' }, workspace);
      await expectScoresOfWholeDay('delay', { weather: files.weather }, workspace);
    });
  });
});

test('an answer says when the model is old, never saw the month, or knows no such flight', async () => {
  const [{ question, flight }] = await wholeDay('delay');
  const predictor = await open();
  const warningsFor = async (changes: object) => (await predictor.predict({ ...question, ...changes })).warnings;
  const on = (date: string) => ({ at: date + question.at.slice(10) });
  expect(await warningsFor({ flight })).toEqual([]);
  expect(await warningsFor({ flight: 9999 })).toEqual([expect.stringMatching(/no flight 9999 from .* may not exist/)]);
  expect(await warningsFor(on('2012-03-06'))).toEqual([expect.stringContaining('never saw the month of March')]);
  expect(await warningsFor(on('2027-02-02'))).toEqual([
    expect.stringMatching(/2012-02-29, 15 years before 2027-02-02/),
  ]);
});

test('bad weather is never given as lowering the risk, and only topics that the test bore out are given', async () => {
  const reasons = (await expectScoresOfWholeDay('delay', { weather: files.weather })).flatMap(
    (answer) => answer.reasons,
  );
  const textsThat = (sign: number) => reasons.filter(({ share }) => share * sign > 0).map(({ text }) => text);
  expect(textsThat(1).join()).toMatch(/Rain|Visibility|Wind|Gusts|Thunder|ceiling/);
  expect(textsThat(-1).filter((text) => /^(Thunder|Snow)|^(Rain|Gusts).*: (?!0 )/.test(text))).toEqual([]);
  // The month is the same for every test flight, so nothing bears its effect out.
  expect([...textsThat(1), ...textsThat(-1)].filter((text) => /^Month|not known/.test(text))).toEqual([]);
});

test('a few flights scored alone get the scores that they have within their day', async () => {
  const [header, ...rows] = readFileSync(join(files.flights, 'airOT201202.csv'), 'utf8').trimEnd().split('\n');
  const flights = scratch({ 'few.csv': [header, ...rows.filter((row) => row.includes(DATE)).slice(0, 22)].join('\n') });
  const workspace = await openWorkspace(location);
  const alone = await scoredOn(DATE, await resolveModel(workspace, 'delay'), await contextFor({ ...files, flights }));
  const within = await wholeDay('delay');
  expect(alone.filter(({ score }, at) => Math.abs(score! - within[at].score!) < 1e-6).length).toBeGreaterThanOrEqual(
    20,
  );
});

test.each(['delay', 'classic'])('score keeps the station map that %s was trained with', async (model) => {
  expect(await wholeDay(model, { ...files, stations: undefined })).toEqual(await wholeDay(model));
  const [header, first] = readFileSync(files.stations, 'utf8').split('\n');
  const stations = join(scratch({ 'one.csv': `${header}\n${first}\n` }), 'one.csv');
  expect(await wholeDay(model, { ...files, stations })).toEqual(await wholeDay(model));
});

test('classic answers without weather, and says what stood in', async () => {
  const { probability, basis, warnings, reasons } = await (await open()).predict({ ...FLIGHT, model: 'classic' });
  expect([probability > 0 && probability < 1, basis]).toEqual([true, 'schedule']);
  expect(warnings).toEqual([
    INVENTED,
    expect.stringContaining('ordinary weather stands in'),
    expect.stringContaining('no minutes of delay'),
  ]);
  expect(reasons.map(({ text }) => text).join()).not.toMatch(/Wind|Visibility|Temperature/);
});

test('no report from after the cutoff counts', async () => {
  const [header, ...reports] = readFileSync(join(files.weather, '201202hourly.txt'), 'utf8').trimEnd().split('\n');
  // Both airports are on Central time, and the cutoff is 15:00.
  const upTo = async (time: string) => {
    const kept = reports.filter((line) => line.split(',').slice(1, 3).join('') <= `20120228${time}`);
    return (await open({ weather: scratch({ '201202hourly.txt': [header, ...kept].join('\n') }) })).predict(FLIGHT);
  };
  const answer = await upTo('1500');
  expect(answer).toMatchObject({ basis: 'weather', weather: { cutoff: '2012-02-28T21:00:00.000Z' } });
  expect(await upTo('2400')).toEqual(answer);
  expect(await upTo('1400')).toMatchObject({
    basis: 'schedule',
    weather: { used: false, asOf: '2012-02-28T20:00:00.000Z' },
    warnings: [INVENTED, expect.stringContaining('2012-02-28 21:00 UTC')],
  });
});

test('a feed of one flight does not make its day look quiet', async () => {
  const [header, ...rows] = readFileSync(join(files.flights, 'airOT201202.csv'), 'utf8').split('\n');
  const flights = scratch({ 'one.csv': `${header}\n${rows.filter((row) => row.includes(DATE)).at(-50)}\n` });
  const { question, flight } = (await wholeDay('delay')).at(-50)!;
  const [fed, alone] = [await open({ flights }), await open()].map((one) => one.predict({ ...question, flight }));
  expect(await fed).toEqual({ ...(await alone), warnings: [expect.stringContaining('only some of the flights')] });
});

test('a question may be spelled in several ways, and its arrival counts', async () => {
  const predictor = await open();
  const [plain, spelled, timed, dated, later] = await predictor.predict([
    { ...FLIGHT, flight: 12 },
    { carrier: 'aa', from: '90002', to: 'ord', at: `${DATE} 17:15:00`, flight: 'AA012', arrives: null },
    { ...FLIGHT, arrives: '0:30' },
    { ...FLIGHT, arrives: '2012-02-29T00:30' },
    { ...FLIGHT, arrives: '01:30' },
  ]);
  expect([spelled, dated]).toEqual([plain, timed]);
  expect(later.probability).not.toBe(timed.probability);
  expect(plain.usual).toBeGreaterThan(0.05);
  const sizes = plain.reasons.map(({ share }) => Math.abs(share));
  expect([sizes.length > 0, sizes]).toEqual([true, sizes.toSorted((a, b) => b - a)]);
});

test.each([
  ['7:45', 1],
  ['17:16', 1],
  ['19:45', 0],
])('an arrival at %s gets %d warnings', async (arrives, count) => {
  shared ??= await openPredictor({ workspace: location });
  const { warnings } = await shared.predict({ ...FLIGHT, arrives });
  expect(warnings).toEqual([INVENTED, ...Array(count).fill(expect.stringContaining('arrives makes the flight take'))]);
});

test.each([
  ['from', { from: 'XXX' }],
  ['from', { from: undefined }],
  ['to', { to: 'DFW' }],
  ['at', { at: '2012-02-30T10:00' }],
  ['at', { at: '2012-02-28T10:00Z' }],
  ['arrives', { arrives: '2012-02-28T17:00' }],
  ['carrier', { carrier: '<script>' }],
  ['flight', { flight: 1.5 }],
  ['model', { model: '../delay/v1/model.json' }],
  ['model', { model: 'nothing' }],
  ['model', { model: 'delay@9' }],
  ['origin', { origin: 'DFW' }],
])('a wrong %s is named: %j', async (field, change) => {
  shared ??= await openPredictor({ workspace: location });
  const question = { ...FLIGHT, ...change } as typeof FLIGHT;
  const message = expect.stringContaining(field);
  await expect(shared.predict(question)).rejects.toMatchObject({ name: 'InputError', field, message });
  await expect(shared.predict([FLIGHT, question])).rejects.toMatchObject({ field: `[1].${field}` });
});
let shared: FlightPredictor | undefined;
afterAll(() => shared?.close());

test('a route or an airline that is new gets a chance and a warning', async () => {
  const [header, ...rows] = readFileSync(join(files.flights, 'airOT201202.csv'), 'utf8').split('\n');
  const others = rows.filter((row) => !(row.includes('"DFW"') && row.includes('"ORD"')));
  const workspace = scratch();
  await train(
    { recipe: 'forecast', ridge: 10, flights: scratch({ 'a.csv': [header, ...others].join('\n') }) },
    workspace,
  );
  const { probability, warnings } = await (await open({ workspace })).predict({ ...FLIGHT, carrier: 'ZZ' });
  expect(probability > 0 && probability < 1).toBe(true);
  expect(warnings).toEqual([expect.stringContaining('DFW to ORD'), expect.stringContaining('airline ZZ')]);
});

test('it follows the champion and the files, and keeps what it had when a file is bad', async () => {
  const [workspace, weather, logged] = [scratch(), scratch(), [] as string[]];
  cpSync(location, workspace, { recursive: true });
  const predictor = await open({ workspace, weather, log: loggerOver((_, text) => logged.push(text)) });
  const next = (isNew: (answer: { basis: string; model: { version: number } }) => boolean) =>
    until(async () => isNew(await predictor.predict(FLIGHT)), 10);
  expect((await predictor.predict(FLIGHT)).basis).toBe('schedule');
  cpSync(join(files.weather, '201202hourly.txt'), join(weather, '.draft'));
  renameSync(join(weather, '.draft'), join(weather, '201202hourly.txt'));
  await next(({ basis }) => basis === 'weather');

  await train({ recipe: 'forecast', ridge: 20 }, workspace);
  await next(({ model }) => model.version === 2);
  expect((await predictor.predict({ ...FLIGHT, model: 'delay@1' })).model.version).toBe(1);
  const { store } = await openWorkspace(workspace);
  await rollBack(store, 'delay');
  await next(({ model }) => model.version === 1);

  writeFileSync(join(weather, 'notes.csv'), 'these,are\nno,reports\n');
  await until(() => logged.some((text) => text.includes('notes.csv')));
  expect((await predictor.predict(FLIGHT)).basis).toBe('weather');
  await promote(store, 'delay', 2);
  await next(({ model }) => model.version === 2);
  expect(await predictor.predict(FLIGHT)).toMatchObject({ basis: 'weather', warnings: [INVENTED] });
  // A month that nobody had asked for.
  expect((await predictor.predict({ ...FLIGHT, at: '2012-03-01T00:30' })).warnings.join()).not.toContain('notes.csv');

  const pinned = await open({ workspace, model: 'delay@1' });
  expect(pinned.models()).toMatchObject([{ name: 'classic' }, { name: 'delay', version: 1, default: true }]);
  const answers = await pinned.predict([FLIGHT, { ...FLIGHT, model: 'delay' }]);
  expect(answers.map(({ model }) => model.version)).toEqual([1, 2]);
});

test('a model that is removed and made anew answers as the new one, though its numbers are the same', async () => {
  const [workspace, rebuilt] = [scratch(), scratch()];
  for (const ridge of [1, 10]) await train({ recipe: 'forecast', formula: 'ArrDel15 ~ CRSDepTime', ridge }, workspace);
  for (const ridge of [1, 10]) await train({ recipe: 'forecast', formula: 'ArrDel15 ~ Carrier', ridge }, rebuilt);
  const chancesBy = async (predictor: FlightPredictor) =>
    (await predictor.predict([FLIGHT, { ...FLIGHT, model: 'delay@1' }])).map(({ probability }) => probability);
  const [predictor, expected] = [await open({ workspace }), await chancesBy(await open({ workspace: rebuilt }))];
  const before = await chancesBy(predictor);
  for (const at of [0, 1]) expect(before[at]).not.toBe(expected[at]);

  renameSync(join(workspace, 'models'), join(workspace, 'aside'));
  renameSync(join(rebuilt, 'models'), join(workspace, 'models'));
  await until(async () => (await chancesBy(predictor).catch(() => []))[0] === expected[0]);
  expect(await chancesBy(predictor)).toEqual(expected);
});

test('a burst of questions for more versions than stay in memory loads each once', async () => {
  const workspace = scratch();
  for (const ridge of [1, 2, 3, 4, 5, 6]) await train({ formula: 'ArrDel15 ~ CRSDepTime', ridge }, workspace);
  const predictor = await open({ workspace });
  const loads = jest.spyOn(Answerer, 'open');
  const versions = Array.from({ length: 20 }, (_, at) => 1 + (at % 5));
  const answers = await Promise.all(versions.map((it) => predictor.predict({ ...FLIGHT, model: `delay@${it}` })));
  expect(answers.map(({ model }) => model.version)).toEqual(versions);
  expect(loads).toHaveBeenCalledTimes(5);
});

test('the default model stays when another name is trained', async () => {
  const workspace = scratch();
  cpSync(location, workspace, { recursive: true });
  const [delay, aside] = [join(workspace, 'models/delay'), join(workspace, 'aside')];
  renameSync(delay, aside);
  const predictor = await open({ workspace });
  renameSync(aside, delay);
  await until(() => predictor.models().length === 2);
  expect((await predictor.predict(FLIGHT)).model.name).toBe('classic');
  rmSync(join(workspace, 'models/classic'), { recursive: true });
  await until(() => predictor.models().length === 1);
  expect((await predictor.predict(FLIGHT)).model.name).toBe('delay');
});

test('a failure that passes holds up no other model, and is tried again, but not for each question', async () => {
  const weather = scratch();
  const predictor = await open({ weather });
  const basisOf = async (model: string) => (await predictor.predict({ ...FLIGHT, model })).basis;
  const busy = new Error('Too many open files.');
  const loads = jest.spyOn(HourlyWeather, 'of').mockRejectedValueOnce(busy).mockRejectedValueOnce(busy);
  cpSync(join(files.weather, '201202hourly.txt'), join(weather, '.draft'));
  renameSync(join(weather, '.draft'), join(weather, '201202hourly.txt'));
  await until(async () => (await basisOf('delay')) === 'weather');
  expect(await basisOf('classic')).toBe('schedule');
  jest.spyOn(Date, 'now').mockImplementation(() => new Date().getTime() + 5000);
  await until(async () => (await basisOf('classic')) === 'weather');

  loads.mockClear().mockRejectedValue(busy);
  const answers = await predictor.predict(Array<typeof FLIGHT>(20).fill({ ...FLIGHT, at: '2012-03-01T00:30' }));
  expect(answers[19].warnings).toContainEqual(expect.stringContaining(busy.message));
  expect(loads).toHaveBeenCalledTimes(2);
});

test('what is read in vain while a file is bad does not pile up', async () => {
  const [header, ...rows] = readFileSync(join(files.flights, 'airOT201202.csv'), 'utf8').split('\n');
  const feedOf = (count: number) => [header, ...rows.slice(0, count), ''].join('\n');
  const [flights, weather] = [scratch({ 'feed.csv': feedOf(1) }), scratch()];
  const context = await contextFor({ flights, weather }, { workspace: await openWorkspace(scratch()) });
  const registry = await openWorkspace(location);
  const model = await resolveModel(registry, 'delay');
  const keeper = new FileKeeper(context, await listFiles(context), () => {});
  await keeper.add(await Answerer.open(model, await weekOf(model, registry.store), context), true);
  writeFileSync(join(weather, 'notes.csv'), 'these,are\nno,reports\n');
  for (const count of [2, 3]) {
    writeFileSync(join(flights, 'feed.csv'), feedOf(count));
    await expect(keeper.refresh()).rejects.toThrow('notes.csv');
    expect(await context.workspace.listResults()).toHaveLength(1);
  }
});

test('a version without a usual week must be retrained, and the same files will do', async () => {
  const workspace = scratch();
  const path = (await train({ recipe: 'classic' }, workspace)).files.model;
  const older = JSON.stringify({ ...JSON.parse(readFileSync(path, 'utf8')), week: undefined });
  writeFileSync(path, older);
  await expect(open({ workspace })).rejects.toThrow(/delay@1 .* must be retrained/);
  expect(await train({ recipe: 'classic' }, workspace)).toMatchObject({ unchanged: true, model: { version: 1 } });
  expect(readFileSync(path, 'utf8')).toBe(older);
  const [answer, expected] = [await open({ workspace }), await open({ model: 'classic' })].map((one) =>
    one.predict(FLIGHT),
  );
  expect((await answer).probability).toBe((await expected).probability);
});

describe('with fetchWeather', () => {
  const hourAgo = new Date(Date.now() - 3_600_000).toLocaleString('sv', { timeZone: 'America/Chicago' });
  const today = { ...FLIGHT, at: hourAgo.slice(0, 16) };

  test('one fetch serves every question, and only those whose cutoff is recent ask for it', async () => {
    const iem = await startIem(['DFW', 'ORD', 'ATL']);
    try {
      const predictor = await open({ fetchWeather: true, iemUrl: iem.url });
      expect([(await predictor.predict(FLIGHT)).basis, iem.log]).toEqual(['schedule', []]);
      const answers = await Promise.all([today, { ...today, to: 'ATL' }].map((one) => predictor.predict(one)));
      expect(answers).toMatchObject(Array(2).fill({ basis: 'weather' }));
      expect(answers.flatMap(({ warnings }) => warnings).join()).not.toMatch(/weather/);
      await predictor.predict({ ...today, to: 'DEN', model: 'classic' });
      expect(iem.log.length).toBeLessThanOrEqual(2);
    } finally {
      iem.close();
    }
  });

  test('the schedule answers while the site is down, which is then left alone', async () => {
    const iem = await startIem(['DFW', 'ORD']);
    iem.always = IEM_FAULTS.overloaded;
    try {
      const log = {
        ...loggerOver(() => {}),
        heard: [] as string[],
        warn(text: string) {
          this.heard.push(text);
        },
      };
      const predictor = await open({ fetchWeather: true, iemUrl: iem.url, log });
      const answer = await predictor.predict(today);
      expect([answer.basis, log.heard]).toEqual(['schedule', [expect.stringContaining('Could not get')]]);
      expect(answer.warnings).toContain(log.heard[0]);
      const requests = iem.log.length;
      expect([await predictor.predict(today), iem.log.length]).toEqual([answer, requests]);
    } finally {
      iem.close();
    }
  });
});
