import { DAY, flight, lastOf } from './support';

const ON_TIME = { DepDelay: 0, ArrDelay: 0 };
/** Its cutoff is 10:00. */
const asked = (route = 'C-D') => flight(route, 1200, 1300, { TailNumber: 'N0' });
/** A flight with no earlier days is expected to gain 2 minutes on the way. */
const losing = (minutes: number, more = {}) => ({ DepDelay: 0, ArrDelay: minutes - 2, ...more });

test('a flight is held only for the time after its aircraft was ready', () => {
  const legs = (ArrDelay: number) => [
    flight('A-B', 600, 730, { DepDelay: ArrDelay, ArrDelay }),
    flight('B-D', 800, 1100, { DepDelay: 60 }),
    asked(),
  ];
  const [lateAircraft, held] = [lastOf(legs(60)), lastOf(legs(0))];
  expect(lateAircraft.DestBoundDelay).toBe(held.DestBoundDelay);
  // It could have left an hour before the cutoff, or two. A mean starts from three flights that were held 3 minutes.
  expect(lateAircraft.DestBoundHold).toBeCloseTo(9 / (3 + Math.exp(-1)), 1);
  expect(held.DestBoundHold).toBeCloseTo((9 + 60 * Math.exp(-2)) / (3 + Math.exp(-2)), 1);
});

test('a flight that should have arrived counts against both its airports, whenever it then does', () => {
  const overdue = (minutes: number) => lastOf([flight('C-D', 800, 932, losing(minutes)), asked()]);
  // It is 30 minutes overdue, and is taken to need 15 more. A mean starts from five flights that took a minute extra.
  const mean = expect.closeTo((5 + 45 * Math.exp(-1 / 3)) / (5 + Math.exp(-1 / 3)), 1);
  expect(overdue(31)).toMatchObject({
    OriginOverrun: mean,
    DestBoundOverrun: mean,
    OriginBoundOverrun: 1,
    RouteOverrun: 0,
  });
  expect(overdue(200)).toEqual(overdue(31));
  expect(overdue(31).OutlookDelay).toBeGreaterThan(overdue(0).OutlookDelay as number);
});

test("a route's shortfall is of this flight's planned time, and not of the other flights' own", () => {
  const slow = [500, 600, 700].map((time) => flight('C-D', time, time + 130, { ...ON_TIME, TailNumber: `N${time}` }));
  const { RouteShortfall, RouteOverrun } = lastOf([...slow, asked()]);
  // Each took 30 minutes more than this one is given. By their ages they weigh 2.435, beside half an ordinary flight.
  expect(RouteShortfall).toBeCloseTo((2.435 * 30 - 0.5 * 2) / 2.935, 0);
  expect(RouteOverrun).toBeCloseTo(1, 0);
});

test('where flights going west lose time, others going west will, and those going east gain it', () => {
  const westward = Array.from({ length: 40 }, (_, at) =>
    flight('JFK-DEN', 400 + at, 800 + at, losing(20, { TailNumber: `N${at + 1}` })),
  );
  const windOn = (route: string) => lastOf([...westward, asked(route)]).RouteHeadwind as number;
  expect(windOn('EWR-DEN')).toBeGreaterThan(15);
  expect(windOn('DEN-EWR')).toBeCloseTo(-windOn('EWR-DEN'));
  expect([windOn('LAX-SFO'), windOn('C-D')]).toEqual([0, null]);
});

test("a flight's own risk leaves out the waits for its aircraft, and its recent delay doesn't", () => {
  const days = (ArrDelay: number) =>
    [1, 2, 3].flatMap((back) => [
      flight('A-C', 1000, 1130, { FlightNumber: 1, DepDelay: ArrDelay, ArrDelay }, DAY - back),
      flight('C-D', 1200, 1300, { FlightNumber: 2, DepDelay: 40, ArrDelay: 40 }, DAY - back),
    ]);
  const today = [flight('E-F', 800, 900, { ...ON_TIME, TailNumber: 'N5' }), { ...asked(), FlightNumber: 2 }];
  const [waiting, held] = [40, 0].map((delay) => lastOf([...days(delay), ...today]));
  expect([waiting.FlightHold, held.FlightHold]).toEqual([expect.closeTo(8 / 7, 1), expect.closeTo(128 / 7, 1)]);
  expect([waiting.FlightOwnRisk, held.FlightOwnRisk]).toEqual([expect.closeTo(0.137), expect.closeTo(0.51)]);
  expect(waiting.FlightRecentDelay).toBe(held.FlightRecentDelay);
  expect(held.FlightRecentDelay).toBeCloseTo((1 + 40 * 1.533) / 2.033, 1);
});
