import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { SHARED_DATA } from '../../../support/folders';
import { describeWithRealData } from '../../../support/outside';
import { described, filesUnder, hoursAfter, saying, warningsIn, warningsOf } from './support';

const textOf = (name: string) => gunzipSync(readFileSync(join(SHARED_DATA, name))).toString();
const MAP = 'week-2024/wban-to-airport-id-tz.csv';

describeWithRealData()('real data', () => {
  test.each(['week-2024', 'us-2006', 'sea-2015', 'layouts'])('%s gives no finding, together or alone', async (set) => {
    // April 2006, when Indiana took up summer time, stands for its large set.
    const paths = filesUnder(join(SHARED_DATA, set)).filter(
      (path) => !/expected|LICENSE|zones\.csv|2006-0[25]/.test(path),
    );
    const files = await described(paths);
    expect(files.filter(({ evidence }) => evidence?.months.length).length).toBeGreaterThan(0);
    expect([files, ...files.map((file) => [file])].flatMap(warningsIn)).toEqual([]);
  });

  test.each([
    [5, /^week.txt: The temperature peaks at about 20:00 .* set weather-zone to UTC/],
    [-5, /^week.txt: The temperature peaks at about 10:00 .*from the future.* weather-zone/],
  ])("the week's weather, %i hours later", async (hours, warning) => {
    const moved = textOf('week-2024/weather/202409hourly.txt.gz').replace(
      /^(\d+),(\d{4})(\d\d)(\d\d),(\d\d)(\d\d),/gm,
      (_, station, year, month, day, hour, minute) =>
        `${station},${hoursAfter(`${year}-${month}-${day}T${hour}:${minute}`, hours).replace(/[-:]/g, '').replace(' ', ',')},`,
    );
    const map = readFileSync(join(SHARED_DATA, MAP), 'utf8');
    expect(await warningsOf({ 'week.txt': moved, 'map.csv': map })).toEqual(saying(warning));
  });

  test.each([
    [5, /^sea.csv: The temperature peaks at about 2[01]:00 .* weather-zone/],
    [-5, /^sea.csv: The temperature peaks at about 1[01]:00 .* set weather-zone to local/],
  ])("Seattle's weather, %i hours later", async (hours, warning) => {
    const moved = textOf('sea-2015/weather/asos.csv.gz').replace(/(\d{4}-\d\d-\d\d) (\d\d:\d\d)/g, (_, day, time) =>
      hoursAfter(`${day}T${time}`, hours),
    );
    expect(await warningsOf({ 'sea.csv': moved })).toEqual(saying(warning));
    expect(await warningsOf({ 'sea.csv': moved }, { weatherZone: `${hours}` })).toEqual([]);
  });

  test("no week or month of Seattle's weather gives a finding", async () => {
    const [header, ...rows] = textOf('sea-2015/weather/asos.csv.gz').trim().split('\n');
    for (const hours of [7 * 24, 30 * 24]) {
      for (let from = 0; from < rows.length; from += hours) {
        expect(await warningsOf({ 'sea.csv': [header, ...rows.slice(from, from + hours)].join('\n') })).toEqual([]);
      }
    }
  });

  test('local times that are taken as UTC put flights in the night', async () => {
    const files = await described([join(SHARED_DATA, 'layouts/flights/kaggle-2015.csv')], { flightsZone: 'UTC' });
    expect(warningsIn(files)).toEqual(saying(/leave between 01:00 and 05:00.*taken as UTC.*flights-zone/));
  });
});
