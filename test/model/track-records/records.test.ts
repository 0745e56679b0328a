import { join } from 'node:path';
import { dayOf, partsOf } from '../../../core/base/calendar';
import { jobHere } from '../../../core/engine/threads/job';
import { TRACK_RECORDS } from '../../../core/flights/features/track-records';
import { Random } from '../../../core/flights/simulation/random';
import { writeFrame } from '../../../core/frames/file';
import { frameOf, rowsOf } from '../../../core/frames/rows';
import { withRecords } from '../../../core/model/predictor/record-columns';
import { HeldOutRecords } from '../../../core/model/track-records/held-out';
import { countDays, learnEra } from '../../../core/model/track-records/learn';
import { scratch } from '../../support/folders';

const COLUMNS = Object.keys(TRACK_RECORDS);
const TYPES = {
  ...({ Year: 'factor', Month: 'factor', DayofMonth: 'factor', DayOfWeek: 'factor' } as const),
  ...({ Carrier: 'factor', OriginAirportID: 'factor', DestAirportID: 'factor' } as const),
  ...({ CRSDepTime: 'integer', CRSArrTime: 'integer', ArrDel15: 'integer', ArrDelay: 'integer' } as const),
};
const FIRST = dayOf(2012, 1, 1);
const split = { train: { from: FIRST, to: FIRST + 39 }, test: { from: FIRST + 40, to: FIRST + 49 } };

const random = new Random(1);
const delayed = (ArrDelay: number) => ({ ArrDelay, ArrDel15: Number(ArrDelay >= 15) });
/** 50 days of 24 flights, of which the first is always late. */
const FLIGHTS = Array.from({ length: 1200 }, (_, row) => {
  const [{ year, month, date, weekday }, flight] = [partsOf(FIRST + Math.floor(row / 24)), row % 24];
  return {
    ...{ Year: year, Month: month, DayofMonth: date, DayOfWeek: weekday },
    ...{ Carrier: ['AA', 'DL'][flight % 2], OriginAirportID: `O${flight % 3}`, DestAirportID: `D${flight % 4}` },
    ...{ CRSDepTime: flight, CRSArrTime: 100 * ((flight + 2) % 24) + 30 },
    ...delayed(flight ? random.below(60) - 35 : 90),
  };
});

function learnt(flights: typeof FLIGHTS) {
  const [folder, frame] = [scratch(), frameOf(TYPES, flights)];
  writeFrame(join(folder, 'flights.arrow'), frame);
  const files = { paths: [join(folder, 'flights.arrow')], split, outcome: 'ArrDel15' };
  const counts = countDays(files, jobHere());
  const era = { days: counts.map(({ day }) => day), columns: COLUMNS, path: join(folder, 'era') };
  const tables = learnEra({ ...files, era, counts, isLatest: true }, jobHere());
  const heldOut = rowsOf(new HeldOutRecords([era]).addTo(frame)).map((row) => COLUMNS.map((name) => row[name]));
  return { tables, heldOut };
}
const before = learnt(FLIGHTS);

test.each([0, 17, 39])(
  "no outcome of training day %d is in its own flights' records, though it is in others'",
  (day) => {
    const isOwn = (_: unknown, row: number) => Math.floor(row / 24) === day;
    const { heldOut, tables } = learnt(
      FLIGHTS.map((it, row) => (isOwn(it, row) && row % 2 ? { ...it, ...delayed(200) } : it)),
    );
    expect(heldOut.filter(isOwn)).toEqual(before.heldOut.filter(isOwn));
    expect(heldOut).not.toEqual(before.heldOut);
    expect(tables).not.toEqual(before.tables);
  },
);

test('no test day is in any record', () => {
  expect(learnt(FLIGHTS.map((it, row) => (row >= 960 ? { ...it, ...delayed(200) } : it)))).toEqual(before);
});

test('a flight that is always late has a bad record, less so an hour on, and an unknown one has 0', () => {
  const [late] = FLIGHTS;
  const asked = [late, { ...late, CRSDepTime: 1 }, { ...late, Carrier: 'ZZ' }, { ...late, CRSDepTime: null }];
  const [own, moved, ...others] = withRecords(frameOf(TYPES, asked), before.tables).columns.FlightRecord.values;
  expect([own > 0.4, moved > 0.2 && moved < own, ...others]).toEqual([true, true, 0, 0]);
});

test('a table of records stops growing, and a route beyond it has the record 0', () => {
  const many = Array.from({ length: 17_000 }, (_, row) => ({
    ...FLIGHTS[24 * (row % 40)],
    ...{ OriginAirportID: `O${row % 200}`, DestAirportID: `D${Math.floor(row / 200)}` },
    ...delayed(row % 3 ? 0 : 90),
  }));
  const { tables } = learnt(many);
  const { values } = withRecords(frameOf(TYPES, many), tables).columns.RouteRecord;
  expect(tables.find(({ column }) => column === 'RouteRecord')!.entries).toHaveLength(2 ** 14);
  expect([values.findIndex((value) => value === 0), values.findLastIndex(Boolean)]).toEqual([2 ** 14, 2 ** 14 - 1]);
});
