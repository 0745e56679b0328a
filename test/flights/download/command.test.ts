import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { crosswind, startCrosswind } from '../../support/cli';
import { scratch } from '../../support/folders';
import { AIRPORTS, flightsZip, mirror, psvName, zipName } from './published';
import { stallsAfter, startSite, status, type TestSite } from './site-server';

let site: TestSite;
let flags: string[];
beforeEach(async () => {
  site = await startSite();
  const { btsUrl, ghcnhUrl } = await mirror(site, '2024-01', '2024-02');
  flags = ['--bts-url', btsUrl, '--ghcnh-url', ghcnhUrl];
});
afterEach(() => site.close());

test('it fills a folder, and a second time moves only what that lacks', async () => {
  const cwd = scratch();
  const first = await crosswind(['download', '2024-01..2024-03', '--airports', 'JFK', ...flags], { cwd });
  expect(first).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('Not published yet: 2024-03.'),
    stderr: expect.stringMatching(/^.* To download: about 80.1 MiB of flights and 2.8 MiB of weather[^]*_2024_2.zip/),
  });
  expect(readdirSync(join(cwd, 'data/flights'))).toEqual(['2024-01', '2024-02'].map(zipName));
  expect(readdirSync(join(cwd, 'data/weather'))).toEqual([psvName('USW00094789', 2024), 'stations.csv']);
  site.moved();

  const second = await crosswind(['download', '2024-02', '--json', ...flags], { cwd });
  expect(JSON.parse(second.stdout)).toMatchObject({
    flights: join(cwd, 'data/flights'),
    notPublished: [],
    warnings: [],
  });
  expect(site.moved()).toEqual(
    AIRPORTS.slice(1)
      .map(({ station }) => psvName(station, 2024))
      .sort(),
  );
  expect(readFileSync(join(cwd, 'data/weather/stations.csv'), 'utf8')).toBe(
    'Code,Station\nHNL,USW00022521\nJFK,USW00094789\nORD,USW00094846\nSJU,RQW00011641\n',
  );
  expect(readdirSync(cwd)).toEqual(['data']);
});

test('after kill -9 there is no part of a file in sight, and it resumes, with the period of temporal.yaml', async () => {
  const cwd = scratch({ 'temporal.yaml': `pipelines:\n  delay:\n    download: 2024-01\n` });
  site.misbehave(`/bts/${zipName('2024-01')}`, stallsAfter(2000));
  const doomed = startCrosswind(['download', '--out', 'in', ...flags], { cwd });
  const partials = join(cwd, 'in/.download/partial');
  const arrived = () =>
    existsSync(partials) &&
    readdirSync(partials).some(
      (name) =>
        existsSync(join(partials, name, 'bytes.part')) &&
        readFileSync(join(partials, name, 'bytes.part')).length === 2000,
    );
  while (!arrived() && doomed.child.exitCode === null) await sleep(50);
  await doomed.stop('SIGKILL');
  expect(readdirSync(join(cwd, 'in'))).toEqual(['.download']);

  expect(await crosswind(['download', '--out', 'in', ...flags], { cwd })).toMatchObject({ status: 0 });
  expect(site.log[1]).toMatchObject({ headers: { range: 'bytes=2000-' }, status: 206 });
  expect(readFileSync(join(cwd, 'in/flights', zipName('2024-01'))).equals(await flightsZip('2024-01'))).toBe(true);
});

test('a file that fails ends it with status 1, once the others are in', async () => {
  const cwd = scratch();
  site.misbehave(`/bts/${zipName('2024-01')}`, status(403));
  const { status: exit, stderr } = await crosswind(['download', '2024-01..2024-02', ...flags], { cwd });
  expect([exit, stderr]).toEqual([
    1,
    expect.stringMatching(/flights of 2024-01 from .*403.*with a browser[^]*1 file could not be downloaded/),
  ]);
  expect(readdirSync(join(cwd, 'data/flights'))).toEqual([zipName('2024-02')]);
});

test.each([
  [[], 'Which period?'],
  [['January'], 'The period can\'t be "January"'],
  [['1970'], 'records begin in 1987-10'],
  [['weather'], 'Which airports'],
  [['2024', '--within', 'soon'], 'Give a number of seconds'],
  [['2024', '--flights', 'file'], 'download weather --flights'],
  [['2024', '--out', 'file/below'], 'Give --out a folder'],
])('%j is a mistake', async (args, message) => {
  const ended = await crosswind(['download', ...args, ...flags], { cwd: scratch({ file: '' }) });
  expect(ended).toMatchObject({ status: 2, error: expect.stringContaining(message) });
  expect(site.log).toEqual([]);
});
