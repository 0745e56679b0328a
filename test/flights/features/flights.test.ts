import fc from 'fast-check';
import { holidayWithin } from '../../../core/flights/features/holidays';
import { DAY, featuresOf, flight, lastOf } from './support';

// Its cutoff is 10:00.
const noon = flight('C-D', 1200, 1300);

test('the schedule counts a clock hour at each airport, and compares a flight with its route', () => {
  const flights = [
    flight('A-B', 1000, 1100),
    flight('A-B', 1059, 1219),
    flight('A-C', 1100, 1200),
    flight('C-A', 900, 1030),
  ];
  const [first, second, third] = featuresOf(flights);
  expect(first).toMatchObject({
    OriginDepartures: 2,
    OriginArrivals: 1,
    DestArrivals: 1,
    PlannedMinutes: 60,
    Padding: 10,
    RoutePadding: -10,
  });
  expect(second).toMatchObject({
    OriginDepartures: 2,
    RoutePadding: 10,
    Holiday: 0,
    AfterHoliday: 1,
    BeforeHoliday: 0,
  });
  expect(third).toMatchObject({ OriginDepartures: 1, OriginArrivals: 0 });
});

test.each(['2024-01-15', '2024-02-19', '2021-05-31', '2024-09-02', '2018-11-22', '2024-11-28'])(
  '%s is a holiday',
  (date) => {
    const day = Date.parse(date) / 86_400_000;
    expect([day - 7, day, day + 7].map((one) => holidayWithin(one, 0, 0))).toEqual([false, true, false]);
  },
);

test('a known delay is carried along the chain, less its slack', () => {
  const chain = [
    flight('A-B', 700, 800, { DepDelay: 110, ArrDelay: 120 }),
    flight('B-C', 1010, 1120, { DepDelay: 500 }),
    noon,
  ];
  // Landed 10:00, out again 10:30, in at 11:35 with the usual gain, ready at 12:05.
  expect(lastOf(chain)).toMatchObject({
    AircraftDelay: 120,
    ProjectedDelay: 5,
    LegsToGo: 1,
    LegsBefore: 2,
    Turnaround: 40,
    AircraftOverdue: 0,
  });
});

test('a flight in the air has no outcome yet', () => {
  const [soon, late, diverted] = [45, 200, null].map((ArrDelay) =>
    lastOf([flight('B-C', 800, 930, { DepDelay: 40, ArrDelay }), noon]),
  );
  expect(soon).toMatchObject({ AircraftDelay: 40 });
  expect([late, diverted]).toEqual([soon, soon]);
});

test('an overdue flight is known only as that, whether it later left or was cancelled', () => {
  const [left, cancelled] = [{ DepDelay: 61, ArrDelay: 50 }, {}].map((fate) =>
    lastOf([flight('C-C', 900, 1100, fate), noon]),
  );
  expect(left).toMatchObject({ AircraftOverdue: 60, AircraftDelay: 0, ProjectedDelay: 25 });
  expect(cancelled).toEqual(left);
});

test('an arrival counts from when it happened, not from when it was due', () => {
  const shareWith = (due: number, fate: object) =>
    lastOf([flight('B-C', 500, due, { TailNumber: 'N2', DepDelay: 0, ...fate }), noon]).OriginLateArrivals!;
  const quiet = lastOf([noon]).OriginLateArrivals as number;
  expect(shareWith(900, { ArrDelay: 60 })).toBeGreaterThan(quiet);
  expect(shareWith(900, { ArrDelay: 61 })).toBe(quiet);
  expect(shareWith(1010, { ArrDelay: -10 })).toBeLessThan(quiet);
  expect(shareWith(1010, { ArrDelay: 0, ArrTime: 955 })).toBeLessThan(quiet);
  expect(shareWith(1010, { ArrDelay: 0 })).toBe(quiet);
});

test("yesterday's flights are looked at, but get no features", () => {
  const rows = featuresOf([
    flight('A-B', 2100, 2200, { DepDelay: 70, ArrDelay: 75 }, DAY - 1),
    flight('B-C', 200, 300),
  ]);
  expect(rows).toMatchObject([{ AircraftDelay: 75, LegsBefore: 0 }]);
});

test('no feature of a busy, badly delayed day depends on what happened after its cutoff', () => {
  const fate = fc.record({ DepDelay: fc.integer({ min: -20, max: 240 }), lost: fc.integer({ min: -20, max: 90 }) });
  const leg = fc.record({
    route: fc.constantFrom('A-B', 'B-A', 'B-C'),
    TailNumber: fc.constantFrom('N1', 'N2', 'N3'),
    hhmm: fc.tuple(fc.integer({ min: 6, max: 16 }), fc.constantFrom(0, 14, 45, 50)).map(([h, m]) => 100 * h + m),
    fate,
  });
  const property = fc.property(
    fc.array(leg, { minLength: 25, maxLength: 40 }),
    fc.integer({ min: 8, max: 13 }),
    (legs, hour) => {
      const now = 24 * DAY + hour;
      const real = legs.map(({ route, TailNumber, hhmm, fate: { DepDelay, lost } }) => ({
        ...flight(route, hhmm, hhmm + 100, { TailNumber }),
        DepDelay,
        ArrDelay: DepDelay + lost,
      }));
      const asKnown = real.map((one) => ({
        ...one,
        DepDelay: one.Departure + one.DepDelay <= 60 * now ? one.DepDelay : null,
        ArrDelay: one.Arrival + one.ArrDelay <= 60 * now ? one.ArrDelay : null,
      }));
      const upToNow = (flights: ReturnType<typeof flight>[]) =>
        featuresOf(flights).filter((_, row) => real[row].Cutoff <= now);
      expect(upToNow(asKnown)).toEqual(upToNow(real));
    },
  );
  fc.assert(property, { seed: 3, numRuns: 300, endOnFailure: true });
});

test('a clock time serves where its delay is left empty, but for a diversion', () => {
  const delayAfter = (fate: object) => lastOf([flight('B-C', 700, 800, fate), noon]).AircraftDelay;
  expect(delayAfter({ DepTime: 740 })).toBe(40);
  expect(delayAfter({ DepTime: 740, ArrTime: 855 })).toBe(55);
  expect(delayAfter({ DepTime: 740, ArrTime: 855, Diverted: 1 })).toBe(40);
});

test.each(['UNKNOW', 'ÄNKNOÆ', '000000'])('%s is no aircraft', (TailNumber) => {
  const legs = [flight('B-C', 700, 800, { DepDelay: 90 }), noon].map((leg) => ({ ...leg, TailNumber }));
  expect(lastOf(legs)).toMatchObject({ AircraftDelay: null, Turnaround: null });
});

describe('actual times that end before the cutoff', () => {
  const others = (count: number, departs: number, fate = {}) =>
    Array.from({ length: count }, () => flight('C-A', departs, 1400, { TailNumber: 'N2', ...fate }));

  test('are no ground stop in a schedule that has none yet', () => {
    expect(lastOf([...others(10, 600), flight('B-C', 800, 900), noon])).toMatchObject({
      OriginLateDepartures: null,
      AircraftOverdue: 0,
      LegsToGo: 0,
      ProjectedDelay: -155,
      PastActuals: 1,
    });
  });

  test('count as far as they go', () => {
    const feed = [flight('C-C', 700, 1100, { DepDelay: 65 }), ...others(5, 800), ...others(5, 900), noon];
    expect(lastOf(feed)).toMatchObject({
      AircraftDelay: 65,
      OriginLateDepartures: expect.closeTo((1 + 6 * 0.18) / 7),
      PastActuals: 1,
    });
  });

  test('are told from a stop at one airport, where others still move', () => {
    const elsewhere = flight('A-B', 930, 1100, { TailNumber: 'N3', DepDelay: 0 });
    expect(lastOf([...others(10, 800), elsewhere, noon])).toMatchObject({
      OriginLateDepartures: expect.closeTo((10 + 6 * 0.18) / 16),
      PastActuals: 0,
    });
  });

  test('look the same whether or not the flights move again later', () => {
    expect(lastOf([...others(10, 800, { DepDelay: 121 }), noon])).toEqual(lastOf([...others(10, 800), noon]));
  });
});

test('files without actual times give no operations, not a ground stop', () => {
  expect(lastOf([flight('C-C', 800, 900), noon], [])).toMatchObject({
    AircraftOverdue: null,
    OriginLateDepartures: null,
    OriginLateArrivals: null,
    Turnaround: 180,
  });
});
