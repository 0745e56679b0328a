import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { jobHere } from '../../../core/engine/threads/job';
import { releaseThreads } from '../../../core/engine/threads/pool';
import { withDatabase } from '../../../core/frames/database';
import { rowsOf } from '../../../core/frames/rows';
import { sqlText } from '../../../core/frames/sql';
import { readFlights } from '../../../core/pipeline/reading/read-flights';
import { readWeather } from '../../../core/pipeline/reading/read-weather';
import { exportPartitions } from '../../../core/pipeline/steps/export-partitions';
import { joinDestination } from '../../../core/pipeline/steps/join-destination';
import { joinOrigin } from '../../../core/pipeline/steps/join-origin';
import { prepareWeather } from '../../../core/pipeline/steps/prepare-weather';
import { scratch } from '../../support/folders';
import { runSteps } from '../../support/steps';
import { savedAs, fileFormats, type FileFormat } from './support/file-formats';
import { AIRPORTS, FLIGHT_LAYOUT_NAMES, flightSheet, flights, recordOf } from './support/flights';
import { fileOf, lines, near, readPath, readText, type Row } from './support/reading';
import { WEATHER_LAYOUT_NAMES, reportSheet, reportsFor } from './support/reports';

const seeded = { seed: 1987, numRuns: 30 };
const without = (record: Row, names: string[]) =>
  Object.fromEntries(Object.entries(record).filter(([name]) => !names.includes(name)));

afterAll(releaseThreads);

test.each(FLIGHT_LAYOUT_NAMES)('%s gives the same flights however it is saved', async (layout) => {
  const property = fc.asyncProperty(flights, fileFormats, async (given, format) => {
    const read = await readText(await savedAs(flightSheet(layout, given), format));
    expect(read).toMatchObject({ layout, rejects: [], rows: given.map(recordOf) });
    given.forEach(({ origin, dest }, at) => {
      const { OriginId, OriginCode, DestId, DestCode } = read.rows[at];
      expect([String(origin.id), origin.code]).toEqual(
        expect.arrayContaining([OriginId ?? OriginCode, OriginCode ?? OriginId]),
      );
      expect([String(dest.id), dest.code]).toEqual(expect.arrayContaining([DestId ?? DestCode, DestCode ?? DestId]));
    });
  });
  await fc.assert(property, seeded);
});

test.each(WEATHER_LAYOUT_NAMES)('%s gives the same reports however it is saved', async (layout) => {
  const lacking = layout === 'ISD-Lite' ? ['Visibility', 'Altimeter', 'Thunder', 'Ceiling'] : [];
  const property = fc.asyncProperty(
    reportsFor(6),
    fc.constantFrom(...AIRPORTS),
    fileFormats,
    async (given, airport, format) => {
      const sheet = reportSheet(layout, given, airport);
      const read = await readText(await savedAs(sheet, format), {}, sheet.name);
      const rows = given.map(({ minute, record }) => ({
        Station: layout === 'IEM ASOS' ? airport.code : airport.wban,
        Minute: minute + (/LCD/.test(layout) ? 60 * airport.offset : 0),
        ...near(without(record, lacking)),
        // Some layouts give whole metres.
        Ceiling: lacking.length ? null : expect.closeTo(record.Ceiling, -0.6),
      }));
      expect(read).toMatchObject({ layout: layout.replace(', older', ''), rejects: [], doubts: [], rows });
    },
  );
  await fc.assert(property, seeded);
});

test('Parquet is read like the text that it was made from, whatever types its columns got', async () => {
  const [[someFlights], [someReports]] = [
    fc.sample(flights, { ...seeded, numRuns: 1 }),
    fc.sample(reportsFor(6), seeded),
  ];
  const sheets = [
    ...FLIGHT_LAYOUT_NAMES.map((layout) => flightSheet(layout, someFlights)),
    ...['QCLCD', 'LCD v2', 'ISD', 'GHCNh', 'IEM ASOS'].map((layout) => reportSheet(layout, someReports, AIRPORTS[2])),
  ];
  for (const sheet of sheets) {
    const [text, parquet] = [fileOf(await savedAs(sheet)), join(scratch(), "it's [a].bin")];
    await withDatabase(jobHere(), (database) =>
      database.run(
        `COPY (FROM read_csv(${sqlText(text)}, delim = ',', header = true)) TO ${sqlText(parquet)} (FORMAT parquet)`,
      ),
    );
    const [fromText, fromParquet] = [await readPath(text), await readPath(parquet)];
    expect(fromParquet.rows).toHaveLength(sheet.rows.length);
    expect(fromParquet.rows.map((row) => without(row, ['Line']))).toEqual(
      fromText.rows.map((row) => without(row, ['Line'])),
    );
  }
});

test('one set of flights and reports gives one joined table in every layout', async () => {
  const given = fc.sample(flights, { ...seeded, numRuns: 5 }).flat();
  const reports = fc.sample(reportsFor(84), { ...seeded, numRuns: AIRPORTS.length });
  const stations = lines(
    'AirportID,Code,Station,TimeZone',
    ...AIRPORTS.flatMap(({ id, code, wban, offset }) =>
      [wban, `K${code}`].map((station) => [id, code, station, offset].join()),
    ),
  );
  const joined = async (flightLayout: string, weatherLayout: string, format?: FileFormat) => {
    const files: Record<string, string | Uint8Array> = {
      stations,
      flights: await savedAs(flightSheet(flightLayout, given), format),
    };
    for (const [at, airport] of AIRPORTS.entries()) {
      const sheet = reportSheet(weatherLayout, reports[at], airport);
      files[`weather/${sheet.name}`] = await savedAs(sheet, format);
    }
    const folder = scratch(files);
    const options = Object.fromEntries(['flights', 'weather', 'stations'].map((name) => [name, join(folder, name)]));
    const { outputs, workspace } = await runSteps(
      [readFlights, readWeather, prepareWeather, joinOrigin, joinDestination, exportPartitions],
      { ...options, recipe: 'classic' },
    );
    const table = workspace.locate(outputs.exportPartitions.folder);
    const paths = readdirSync(table).map((name) => sqlText(join(table, name)));
    const rows = rowsOf(await withDatabase(jobHere(), (database) => database.query(`FROM read_parquet([${paths}])`)));
    // An airport is its id or its code, as the files have it.
    const codeOf = (airport: Row[string]) => AIRPORTS.find(({ id }) => String(id) === String(airport))?.code ?? airport;
    return rows.map((row): Row => ({
      ...row,
      OriginAirportID: codeOf(row.OriginAirportID),
      DestAirportID: codeOf(row.DestAirportID),
    }));
  };

  const expected = await joined('AirOnTimeCSV', 'QCLCD');
  expect(expected).toHaveLength(given.length);
  expect(expected.every((row) => row.DryBulbCelsiusOrigin !== null && row.AltimeterDest !== null)).toBe(true);
  const someDresses = fc.sample(fileFormats, seeded);
  for (const [at, layout] of WEATHER_LAYOUT_NAMES.entries()) {
    const lacking =
      layout === 'ISD-Lite' ? ['VisibilityOrigin', 'VisibilityDest', 'AltimeterOrigin', 'AltimeterDest'] : [];
    const rows = await joined(FLIGHT_LAYOUT_NAMES[(at + 1) % FLIGHT_LAYOUT_NAMES.length], layout, someDresses[at]);
    expect({ layout, rows }).toMatchObject({ layout, rows: expected.map((row) => near(without(row, lacking))) });
  }
});
