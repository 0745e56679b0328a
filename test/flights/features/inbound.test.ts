import fc from 'fast-check';
import { basisOfColumn } from '../../../core/flights/features/basis';
import { HINDSIGHT_COLUMNS, JOINED_COLUMNS } from '../../../core/flights/features/columns';
import { recipeOf } from '../../../core/flights/features/recipes';
import { DAY, featuresOf, flight, lastOf } from './support';

const ON_TIME = { DepDelay: 0, ArrDelay: 0 };

/** Flight 3 always has flight 1's aircraft, though the schedule suggests flight 2's. Its cutoff is 10:00. */
const bank = (day: number, fates: object[] = []) =>
  [
    flight('A-C', 700, 900, { FlightNumber: 1, TailNumber: 'N1' }, day),
    flight('B-C', 900, 1100, { FlightNumber: 2, TailNumber: 'N2' }, day),
    flight('C-D', 1200, 1300, { FlightNumber: 3, TailNumber: 'N1' }, day),
  ].map((leg, at) => ({ ...leg, ...ON_TIME, ...fates[at] }));
const earlierDays = (fates?: object[]) => [1, 2, 3].flatMap((back) => bank(DAY - back, fates));

test("a flight waits for its usual inbound flight, and without earlier days for the schedule's guess", () => {
  const today = bank(DAY, [{ DepDelay: 170, ArrDelay: 175 }]);
  // In at 11:50, less the minute that it usually gains, and 70 minutes to turn.
  expect(lastOf([...earlierDays(), ...today])).toMatchObject({ InboundTurn: 180, InboundDelay: 170, InboundReady: 59 });
  expect(lastOf(today)).toMatchObject({ InboundTurn: 60, InboundDelay: 0, PlannedTurn: 60, PlannedLegs: 1 });
});

test("an aircraft that has flown off as another flight is replaced by that flight's", () => {
  const other = (day: number, TailNumber: string) => [
    flight(
      'E-C',
      600,
      800,
      { FlightNumber: 4, TailNumber: 'N4', ...ON_TIME, ...(day === DAY && { DepDelay: 230, ArrDelay: 230 }) },
      day,
    ),
    flight('C-E', 945, 1100, { FlightNumber: 5, TailNumber, ...ON_TIME }, day),
  ];
  const usual = [...earlierDays(), ...[1, 2, 3].flatMap((back) => other(DAY - back, 'N4'))];
  expect(lastOf([...usual, ...other(DAY, 'N9'), ...bank(DAY)]).InboundDelay).toBe(0);
  expect(lastOf([...usual, ...other(DAY, 'N1'), ...bank(DAY)]).InboundDelay).toBe(230);
});

test('a flight that has left its gate counts the same, whether or not it is cancelled later', () => {
  const gone = (fate: object) => flight('C-E', 930, 1100, { TailNumber: 'N1', DepDelay: 0, ...fate });
  const [cancelled, flown] = [{ Cancelled: 1 }, { ArrDelay: 600 }].map((fate) =>
    honest(lastOf([...earlierDays(), gone(fate), ...bank(DAY)])),
  );
  expect(cancelled).toEqual(flown);
});

test("a flight's record is of its own number and route, and starts from four ordinary flights", () => {
  expect(lastOf([...earlierDays([{ ArrDelay: 99 }, {}, { DepDelay: 14, ArrDelay: 15 }]), ...bank(DAY)])).toMatchObject({
    FlightLateShare: expect.closeTo((3 + 4 * 0.2) / 7),
    FlightDepartureDelay: expect.closeTo((3 * 14 + 4 * 7) / 7),
    FlightTimeLost: expect.closeTo((3 * 1 - 4 * 2) / 7, 1),
  });
});

test("the carrier's aircraft go to its flights in order, with no earlier days", () => {
  const legs = [
    flight('A-C', 700, 900, ON_TIME),
    flight('B-C', 900, 1100, { TailNumber: 'N2', DepDelay: 55 }),
    flight('B-C', 800, 930, { TailNumber: 'N3', Carrier: 'DL', ...ON_TIME }),
  ];
  const [first, second] = [flight('C-A', 1100, 1300), flight('C-D', 1200, 1300)];
  // One has been ready since 9:30, and the other should be in at 11:53.
  expect(lastOf([...legs, second]).FleetReady).toBe(-120);
  expect(lastOf([...legs, first, second])).toMatchObject({ FleetReady: 23, FleetDelay: 23 });
});

test('flights that are held back count against the airport that they are bound for', () => {
  const held = flight('A-D', 800, 1000, { TailNumber: 'N2' });
  const [quiet, busy] = [[], [held]].map((more) => lastOf([...more, ...bank(DAY)]));
  expect(quiet.DestBoundDelay).toBe(6);
  expect(busy.DestBoundDelay).toBeCloseTo((90 / Math.E + 3 * 6) / (1 / Math.E + 3), 1);
  expect(busy.OriginDelay).toBe(quiet.OriginDelay);
});

test("live's formula names no column that has hindsight", () => {
  const words = recipeOf({ recipe: 'live' }).formula.split(/\W+/);
  expect(HINDSIGHT_COLUMNS.filter((name) => words.includes(name))).toEqual([]);
});

function honest(row: object) {
  return Object.entries(row).filter(([name]) => !HINDSIGHT_COLUMNS.includes(name));
}

describe('on four days of one schedule, with swaps, long delays and cancellations', () => {
  const service = fc.record({
    route: fc.constantFrom('A-B', 'B-A', 'B-C', 'C-B'),
    hhmm: fc.tuple(fc.integer({ min: 0, max: 23 }), fc.constantFrom(0, 5, 45)).map(([h, m]) => 100 * h + m),
  });
  const fate = fc.record({
    TailNumber: fc.constantFrom('N1', 'N2', 'N3', 'N4'),
    delay: fc.option(fc.oneof(fc.integer({ min: -20, max: 60 }), fc.integer({ min: -100, max: 1800 })), { freq: 12 }),
    lost: fc.integer({ min: -20, max: 90 }),
  });
  const days = fc
    .tuple(fc.array(service, { minLength: 24, maxLength: 24 }), fc.array(fate, { minLength: 96, maxLength: 96 }))
    .map(([services, fates]) =>
      fates.map(({ TailNumber, delay, lost }, at) => {
        const { route, hhmm } = services[at % 24];
        const plan = flight(route, hhmm, hhmm + 100, { FlightNumber: at % 24 }, DAY - Math.floor(at / 24));
        return { ...plan, TailNumber, DepDelay: delay, ArrDelay: delay === null ? null : delay + lost };
      }),
    );

  test.each([0, 2, 30])('nothing but the hindsight columns uses what came after a cutoff, at a lead of %i', (lead) => {
    const property = fc.property(days, fc.integer({ min: 0, max: 23 }), (flights, hour) => {
      const now = 60 * (24 * DAY + hour - lead);
      const real = flights.map((one) => ({ ...one, Cutoff: one.Cutoff + 2 - lead }));
      const asKnown = real.map((one) => {
        const left = one.DepDelay !== null && one.Departure + one.DepDelay <= now;
        const arrived = one.ArrDelay !== null && one.Arrival + one.ArrDelay <= now;
        return { ...one, ...(!left && { DepDelay: null, TailNumber: 'N1' }), ...(!arrived && { ArrDelay: null }) };
      });
      const upToNow = (given: typeof real) =>
        featuresOf(given)
          .filter((_, row) => 60 * real[row].Cutoff <= now)
          .map(honest);
      expect(upToNow(asKnown)).toEqual(upToNow(real));
    });
    fc.assert(property, { seed: 4, numRuns: 100, endOnFailure: true });
  });

  test("the schedule's columns come out the same from one day's schedule alone", () => {
    const names = Object.keys(JOINED_COLUMNS.live).filter((name) => basisOfColumn(name) === 'schedule');
    const scheduleOf = (rows: Record<string, unknown>[]) => rows.map((row) => names.map((name) => row[name]));
    const property = fc.property(days, (flights) => {
      const bare = flights
        .slice(0, 24)
        .map((one) => ({ ...one, TailNumber: 'UNKNOW', DepDelay: null, ArrDelay: null }));
      expect(scheduleOf(featuresOf(bare, []))).toEqual(scheduleOf(featuresOf(flights)));
    });
    fc.assert(property, { seed: 5, numRuns: 30, endOnFailure: true });
  });
});
