import { dayOf } from '../../../core/base/calendar';
import { readJson, writeJson } from '../../../core/engine/store/json';
import { openWorkspace } from '../../../core/engine/workspace/open';
import { BTS_URL } from '../../../core/flights/download/addresses';
import { likelyMonths, monthsOf } from '../../../core/flights/download/flights';
import type { Note } from '../../../core/flights/download/note';
import { CONNECTIONS } from '../../../core/flights/download/site';
import { readVersion } from '../../../core/model/registry/versions';
import { downloadForRun } from '../../../core/pipeline/downloading/for-run';
import type { TrainOptions } from '../../../core/pipeline/options/options';
import { rescore } from '../../../core/pipeline/rescoring/rescore';
import { collectAfterRun } from '../../../core/pipeline/retention/after-run';
import { delaySteps } from '../../../core/pipeline/steps/all';
import {
  AIRPORTS,
  STATION_LIST,
  flightsZip,
  mirror,
  psvName,
  publishMonths,
  publishYear,
  reportsPsv,
  zipName,
} from '../../flights/download/published';
import { hangsUp, startSite, webPage, type TestSite } from '../../flights/download/site-server';
import { scratch } from '../../support/folders';
import { contextFor, runSteps } from '../../support/steps';

const TODAY = dayOf(2024, 6, 15);
const HASTY = { tries: 2, firstWaitMs: 1, stallMs: 20_000, longestWaitMs: 1000 };
const WEATHER = AIRPORTS.map(({ station }) => psvName(station, 2024)).sort();

let site: TestSite;
beforeEach(async () => void (site = await startSite()));
afterEach(() => site.close());

async function setUp(months: string[], inputRoots?: string[]) {
  const urls = await mirror(site, ...months);
  const workspace = await openWorkspace(scratch(), { inputRoots });
  async function night(download: string, options: TrainOptions = {}) {
    const context = await contextFor({ ...urls, download, ...options }, { workspace });
    const { output, warnings } = await downloadForRun(context, { now: TODAY * 86_400_000, policy: HASTY });
    const [flights, weather] = [output.flights, output.weather].map((files) => files.map(({ name }) => name));
    return { output, warnings, flights, weather };
  }
  return { urls, workspace, night };
}

test.each([
  ['2024', '2024-01', '2024-06'],
  ['2023-11..', '2023-11', '2024-06'],
  ['2024-02-28..2024-03-01', '2024-02', '2024-03'],
  ['1980..1987', '1987-10', '1987-12'],
  ['2025..', undefined, undefined],
])('in June 2024, %s runs from %s to %s', (period, first, last) => {
  const months = monthsOf(period, TODAY);
  expect([months[0], months.at(-1)]).toEqual([first, last]);
});

test('last: counts back from the latest published month, and later nights move only what is new', async () => {
  const { night } = await setUp(['2024-01', '2024-02', '2024-03']);
  const first = await night('last:2m');
  expect(first).toMatchObject({
    flights: ['2024-02', '2024-03'].map(zipName),
    weather: [...WEATHER, 'stations.csv'],
    warnings: [],
  });
  expect(site.mostAtOnce).toBeLessThanOrEqual(CONNECTIONS);
  site.moved();

  // NOAA rewrites this year's files every few days.
  publishYear(site, 2024, 6);
  expect(await night('last:2m')).toEqual(first);
  expect(site.moved()).toEqual([]);

  await publishMonths(site, '2024-04');
  expect((await night('last:2m')).flights).toEqual(['2024-03', '2024-04'].map(zipName));
  expect(site.moved()).toEqual([zipName('2024-04')]);

  // The evening of 31 May is in June, which our copies lack.
  await publishMonths(site, '2024-05');
  await night('last:2m');
  expect(site.moved()).toEqual([...WEATHER, zipName('2024-05')]);
});

test("the release's notes, which say nothing of a file's reports, still spare a download", async () => {
  const { workspace, night } = await setUp(['2024-01']);
  const first = await night('2024-01');
  for (const { key } of await workspace.store.list('downloads/notes/')) {
    const note = (await readJson<Note>(workspace.store, key))!;
    const { etag, lastModified } = note.validators;
    await writeJson(workspace.store, key, { ...note, validators: { etag, lastModified } });
  }
  site.moved();
  expect(await night('2024-01')).toEqual(first);
  expect(site.moved()).toEqual([]);
});

test('a web page for a recent month means that it is not published', async () => {
  const { night } = await setUp(['2024-03']);
  for (const month of ['2024-04', '2024-05', '2024-06']) site.misbehave(`/bts/${zipName(month)}`, webPage, webPage);
  expect(await night('last:1m')).toMatchObject({ flights: [zipName('2024-03')], warnings: [] });
});

test('the 1990s are said to be lacking, not late', async () => {
  const { night } = await setUp(['2000-01']);
  publishYear(site, 2000, 2);
  await expect(night('1995')).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringContaining('1990 to 1999'),
  });
  expect((await night('1999-11..2000-01')).warnings).toEqual([expect.stringContaining('1990 to 1999')]);
  expect(() => likelyMonths('1995', TODAY, new URL(BTS_URL))).toThrow('1990 to 1999');
});

test('a pipeline with flights of its own downloads only their weather', async () => {
  const { night } = await setUp([]);
  const flights = scratch({ 'own.zip': await flightsZip('2024-02') });
  expect(await night('weather', { flights })).toMatchObject({ flights: [], weather: [...WEATHER, 'stations.csv'] });
  expect(site.log.filter(({ path }) => path.startsWith('/bts'))).toEqual([]);
});

test.each([
  ['down', hangsUp, 'last:2m'],
  ['all web pages', webPage, '2024-02..'],
])('a night on which the site is %s keeps what we have, and warns', async (_, mischief, period) => {
  const { night } = await setUp(['2024-02', '2024-03']);
  const first = await night(period);
  site.always = mischief;
  const second = await night(period);
  expect(second.output).toEqual(first.output);
  expect(second.warnings).toContainEqual(
    expect.stringMatching(/flights of 2024-02, 2024-03 .*The earlier download stands/),
  );
});

test('with nothing to train on, it tells a site that is down from a period that is not there', async () => {
  const { night } = await setUp([]);
  await expect(night('2024-05..')).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringContaining('has none of its months'),
  });
  site.always = hangsUp;
  await expect(night('last:3m')).rejects.toMatchObject({
    name: 'MachineError',
    message: expect.stringContaining('connection failed'),
  });
});

test('a month missing between others is a warning, and one not yet published is not', async () => {
  const { night } = await setUp(['2024-01', '2024-03']);
  expect((await night('2024')).warnings).toEqual([
    `${site.url} has no flights for 2024-02, though it has later months.`,
  ]);
});

test("December takes the start of the next year's weather too, and the list is found where NOAA keeps it", async () => {
  const { night } = await setUp(['2023-12']);
  for (const year of [2023, 2024]) publishYear(site, year, 12, '/hourly/access/by-year');
  site.put('/hourly/doc/ghcnh-station-list.csv', STATION_LIST);
  const { weather, output } = await night('2023-12', {
    airports: 'jfk',
    ghcnhUrl: `${site.url}/hourly/access/by-year`,
  });
  expect(weather).toEqual([psvName('USW00094789', 2023), psvName('USW00094789', 2024), 'stations.csv']);
  expect(output.weather[1].size).toBeLessThan(output.weather[0].size / 10);
});

test("the user's map wins over the list, and serves without it", async () => {
  const { night } = await setUp(['2024-01']);
  const stations = `${scratch({ 'map.csv': 'AirportID,WBAN,TimeZone\n12478,94846,-6\n' })}/map.csv`;
  expect((await night('2024-01', { stations, airports: 'JFK' })).weather).toEqual([
    psvName('USW00094846', 2024),
    'stations.csv',
  ]);

  const bare = await setUp(['2024-01']);
  site.remove('/ghcnh/ghcnh-station-list.csv');
  await expect(bare.night('2024-01')).rejects.toThrow(/station list.*ghcnh-station-list\.csv.*give a station map/);
  expect(await bare.night('2024-01', { stations })).toMatchObject({
    weather: [psvName('USW00094846', 2024), 'stations.csv'],
    warnings: [expect.stringContaining('No weather was found for HNL, ORD, SJU.')],
  });
});

test("without NOAA's list, stations come from a QCLCD list or an ICAO code, also in the territories", async () => {
  const { night } = await setUp(['2024-01']);
  site.remove('/ghcnh/ghcnh-station-list.csv');
  site.put(`/ghcnh/2024/psv/${psvName('USI0000PHNL', 2024)}`, reportsPsv('USI0000PHNL', 2024, 1));
  const stations = scratch({
    'list.txt': 'WBAN|CallSign|Latitude|Longitude\n94789|JFK|40.64|-73.76\n94846||41.99|-87.93\n',
    'map.csv': 'AirportID,WBAN,TimeZone\n14843,11641,-4\n',
  });
  const ids = ['RQW00011641', 'USI0000PHNL', 'USW00094789', 'USW00094846'];
  expect(await night('2024-01', { stations })).toMatchObject({
    weather: [...ids.map((id) => psvName(id, 2024)), 'stations.csv'],
    warnings: [],
  });
});

test.each([
  [{}, []],
  [{ keep: 3 }, [zipName('2024-01')]],
])("after another period's run with %j, going back moves %j", async (limits, again) => {
  const { workspace, night } = await setUp(['2024-01', '2024-02']);
  await night('2024-01');
  const { output } = await night('2024-02');
  expect(await collectAfterRun(await contextFor(limits, { workspace }), output)).toEqual([]);
  site.moved();
  await night('2024-01');
  expect(site.moved()).toEqual(again);
});

test('a confined worker asks only the sites that its operator allowed', async () => {
  const confined = await setUp(['2024-01'], [`${site.url}/bts`]);
  await expect(confined.night('2024-01')).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringContaining('input roots'),
  });
  expect(site.log).toEqual([]);
  expect((await (await setUp(['2024-01'], [site.url])).night('2024-01')).flights).toHaveLength(1);
});

test('a password in a URL is refused without being shown', async () => {
  const { night } = await setUp([]);
  const failure = night('2024', { btsUrl: site.url.replace('//', '//me:secret@') });
  await expect(failure).rejects.toThrow(/^bts-url holds a user name or password(?!.*secret)/);
});

test('the files join with no station map, and weather that no flight uses adds no version', async () => {
  const { urls, workspace } = await setUp(['2024-01', '2024-02']);
  const night = (workflowId: string) =>
    runSteps([...delaySteps], { ...urls, download: '2024-01..2024-02' }, { workspace, workflowId });
  const { outputs } = await night('first');
  expect(outputs.exportPartitions.months.map(({ flights, withWeather }) => [flights, withWeather])).toEqual(
    [31, 29].map((days) => [64 * days, 64 * days]),
  );
  const downloads = async () => (await workspace.listResults()).filter(({ ref }) => ref.step === 'download').length;
  const before = await downloads();
  publishYear(site, 2024, 6);
  expect((await night('second')).summaries.persistModel).toMatchObject({ model: { version: 1 }, unchanged: true });
  expect(await downloads()).toBe(before);

  const trial = { ...urls, download: '2024-01..2024-02', lead: 5, minTestRows: 100 };
  const { context } = await runSteps([...delaySteps], trial, { workspace, workflowId: 'trial' });
  const [one, two] = await Promise.all([1, 2].map((version) => readVersion(workspace.store, 'delay', version)));
  const { rows, metrics } = outputs.evaluate.evaluation;
  expect(await rescore(context, [one, two])).toMatchObject({
    both: [{ rows, metrics: { logLoss: expect.closeTo(metrics.logLoss, 9) } }, { rows }],
  });
});
