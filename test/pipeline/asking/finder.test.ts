import { dayOf } from '../../../core/base/calendar';
import { jobHere } from '../../../core/engine/threads/job';
import { positionsIn } from '../../../core/flights/week/positions';
import { packWeek, unpackWeek, type UsualWeek } from '../../../core/flights/week/usual-week';
import { weekFeatures } from '../../../core/flights/week/week-features';
import { packFeatures, storedFeatures } from '../../../core/flights/week/week-flights';
import { FlightFinder } from '../../../core/pipeline/asking/flight-finder';
import { labelOf, matching } from '../../../core/pipeline/asking/names';
import { Planner } from '../../../core/pipeline/asking/planner';
import { basesWithoutSkill } from '../../../core/pipeline/asking/skill';

const CODES = 'DFW ORD MDW EWR JFK LGA BWI DCA IAD CHS CRW FLG DAL STL LAX ONT SEA GRU PDX PWM MSN SFO'.split(' ');
const CARRIERS = ['AA', 'MQ', 'US', 'WN', 'GLO'];
const [DAILY, SUNDAYS] = [127, 64];
const FLIGHTS = [
  ['AA', '12', 'DFW', 'ORD', 1715, DAILY - SUNDAYS],
  ['AA', '12', 'DFW', 'ORD', 1800, SUNDAYS],
  ['MQ', '4123', 'DFW', 'ORD', 605, SUNDAYS],
  ['WN', '7', 'MDW', 'BWI', 1200, DAILY],
  ['WN', '7', 'DAL', 'MDW', 800, DAILY],
  ['GLO', 'Z202', 'GRU', 'JFK', 2400, DAILY],
] as const;
const numbers = [...new Set(FLIGHTS.map(([, number]) => number))];
const week = {
  airports: CODES.map((code) => ({ name: code, code, flights: 1 })),
  days: Array.from({ length: 7 }, (_, at) => dayOf(2006, 4, 24 + at)),
  carriers: CARRIERS,
  numbers,
  plans: {
    Carrier: FLIGHTS.map(([carrier]) => CARRIERS.indexOf(carrier)),
    FlightNumber: FLIGHTS.map(([, number]) => numbers.indexOf(number)),
    Origin: FLIGHTS.map((flight) => CODES.indexOf(flight[2])),
    Dest: FLIGHTS.map((flight) => CODES.indexOf(flight[3])),
    CRSDepTime: FLIGHTS.map((flight) => flight[4]),
    weekdays: FLIGHTS.map((flight) => flight[5]),
  },
} as UsualWeek;
const finderOf = (own: UsualWeek) => new FlightFinder(own, new Planner(own, undefined as never, undefined as never));
const finder = finderOf(week);
const [MONDAY, SUNDAY] = ['2006-05-08', '2006-05-14'];
const shown = ({ carrier, flight, from, to, at }) => `${carrier} ${flight} ${from} ${to} ${at}`;

test.each([
  [{ carrier: 'AA', flight: 12, at: MONDAY }, `AA 12 DFW ORD ${MONDAY}T17:15`],
  [{ carrier: 'american', flight: '0012', at: SUNDAY }, `AA 12 DFW ORD ${SUNDAY}T18:00`],
  [{ flight: 'aal12', at: `${MONDAY}T17:30` }, `AA 12 DFW ORD ${MONDAY}T17:30`],
  [{ flight: 'MQ 4123', at: MONDAY }, `MQ 4123 DFW ORD ${MONDAY}T06:05`],
  [{ carrier: 'WN', flight: 7, from: 'KMDW', at: MONDAY }, `WN 7 MDW BWI ${MONDAY}T12:00`],
  [{ carrier: 'WN', flight: 7, to: 'Midway', at: MONDAY }, `WN 7 DAL MDW ${MONDAY}T08:00`],
  [{ carrier: 'WN', flight: 7, at: `${MONDAY}T12:10` }, `WN 7 MDW BWI ${MONDAY}T12:10`],
  [{ carrier: 'G3', flight: 'z202', at: MONDAY }, `GLO Z202 GRU JFK ${MONDAY}T23:59`],
])('%j is %s', (asked, found) => {
  expect(shown(finder.flight(asked))).toBe(found);
});

test.each([
  ['from', { carrier: 'WN', flight: 7 }, 'WN 7 flies DAL to MDW at 08:00, and MDW to BWI at 12:00.'],
  ['to', { carrier: 'WN', flight: 7, from: 'DAL', to: 'BWI' }, 'DAL to MDW at 08:00'],
  ['from', { carrier: 'AA', flight: 12, from: 'ORD' }, 'AA 12 flies DFW to ORD'],
  ['flight', { carrier: 'AA', flight: 4123 }, 'that number is flown by MQ'],
  ['from', { carrier: 'AA', flight: 12, from: 'Charleston' }, 'Charleston SC (CHS), Charleston Yeager WV (CRW)'],
  ['to', { carrier: 'AA', flight: 12, to: 'mad' }, 'Did you mean Madison'],
  ['from', { carrier: 'AA', flight: 12, from: 'SAN' }, "the code of an airport that the model doesn't know"],
  ['flight', { carrier: 'AA', flight: 'DL12' }, 'a number of DL, but carrier is AA'],
  ['flight', { carrier: 'AA', flight: 'B6 12' }, 'a number of B6'],
  ['carrier', { flight: 12 }, 'carrier is missing'],
  ['carrier', { carrier: 'Imperial Airways', flight: 12 }, "an airline that the model doesn't know"],
  ['at', { carrier: 'AA', flight: 12, at: '2006-02-30' }, 'no such date'],
])('%s is at fault in %j', (field, asked, words) => {
  expect(() => finder.flight({ at: MONDAY, ...asked })).toThrow(
    expect.objectContaining({ field, message: expect.stringContaining(words) }),
  );
});

describe('a week of release 0.3.0', () => {
  test("that has ICAO's codes knows its airports as the readers name them", () => {
    const airports = ['KJFK', 'SBGR'].map((code) => ({ name: code, code, flights: 1 }));
    const positions = positionsIn({ ...week, airports }).airports;
    expect(['JFK', 'KJFK', 'GRU'].map((code) => positions.get(code))).toEqual([0, 0, 1]);
  });

  test('that has the airlines in its numbers is asked by number', () => {
    const plans = { ...week.plans, FlightNumber: [0, 0, 1, 2, 2, 3] };
    const packed = packWeek({ ...week, plans, numbers: ['AA12', 'MQ0012', 'WN7', 'Z202'] });
    const old = unpackWeek({ format: 1, rate: 0.2, packed } as never, 'old');
    expect([old.numbers, old.plans.FlightNumber]).toEqual([
      ['12', '7', 'Z202'],
      [0, 0, 0, 1, 1, 2],
    ]);
    expect(shown(finderOf(old).flight({ flight: 'MQ12', at: SUNDAY }))).toBe(`MQ 12 DFW ORD ${SUNDAY}T06:05`);
  });
});

test("a route has that weekday's flights, of one airline if it is named, or says why it has none", () => {
  const route = (asked: object) => finder.route({ from: 'DFW', to: "O'Hare", at: SUNDAY, ...asked });
  expect(route({}).questions.map(shown)).toEqual([`AA 12 DFW ORD ${SUNDAY}T18:00`, `MQ 4123 DFW ORD ${SUNDAY}T06:05`]);
  expect(route({ carrier: 'American Eagle' }).questions).toMatchObject([{ carrier: 'MQ' }]);
  expect(route({ carrier: 'MQ', at: MONDAY })).toEqual({
    questions: [],
    warnings: [expect.stringContaining('on that weekday')],
  });
});

test.each([
  ['Newark', 'EWR'],
  ['Baltimore', 'BWI'],
  ["O'Hare", 'ORD'],
  ['chicago o’hare airport', 'ORD'],
  ['ohare', 'ORD'],
  ['Washington DC', 'DCA IAD'],
  ['Washington, D.C.', 'DCA IAD'],
  ['Washington', 'DCA IAD'],
  ['Dulles', 'IAD'],
  ['Dallas (DFW)', 'DFW'],
  ['Dallas', 'DAL DFW'],
  ['Dallas Fort Worth', 'DFW'],
  ['Charleston', 'CHS CRW'],
  ['Charleston, SC', 'CHS'],
  ['Charleston West Virginia', 'CRW'],
  ['Portland, Maine', 'PWM'],
  ['Chicago', 'MDW ORD'],
  ['New York', 'JFK LGA'],
  ['LaGuardia', 'LGA'],
  ['Saint Louis', 'STL'],
  ['Los Angeles', 'LAX'],
  ['Flagstaff', 'FLG'],
  ['sao paulo', 'GRU'],
  ['seat', 'SEA'],
  ['kjfk', 'JFK'],
  ['FOR', ''],
  ['Nowhere', ''],
])('%s means %s', (text, codes) => {
  expect(
    matching(text, finder.choices.airports)
      .map(({ code }) => code)
      .join(' '),
  ).toBe(codes);
});

test('each airport and airline has a name of its own, by which it is found', () => {
  for (const list of Object.values(finder.choices)) {
    for (const entry of list)
      expect([matching(entry.name, list), matching(labelOf(entry), list)]).toEqual([[entry], [entry]]);
  }
  expect(finder.choices.airports.find(({ code }) => code === 'FLG')?.city).toBe('Flagstaff');
});

test('a fit whose AUC is within reach of guessing has no skill', () => {
  const fit = (basis: string, auc: number, rows: number) => ({
    basis,
    tested: { rows, late: rows / 5, metrics: { auc } },
  });
  const model = { ...fit('weather', 0.55, 10_000), poorer: [fit('schedule', 0.55, 200)] };
  expect(basesWithoutSkill(model as never)).toEqual(['schedule']);
});

test("a week's stored features are the computed ones, and are passed over if damaged or another release's", async () => {
  const [CRSElapsedTime, Distance] = [100, 700].map((least) => FLIGHTS.map((_, at) => least + at));
  const airports = week.airports.map((airport) => ({ ...airport, zone: 'UTC' }));
  const whole = {
    ...week,
    airports,
    plans: { ...week.plans, CRSArrTime: FLIGHTS.map(() => -1), CRSElapsedTime, Distance },
  };
  const computed = await weekFeatures(whole, jobHere());
  const features = packFeatures(computed)!;
  const read = (change: object) =>
    storedFeatures(whole, { format: 1, rate: 0.2, packed: '', features: { ...features, ...change } });
  expect([computed.rows, computed.columns.Distance.values[0]]).toEqual([29, 700]);
  expect(read({})).toEqual(computed);
  expect([read({ madeBy: '0' }), read({ packed: features.packed.slice(0, -20) })]).toEqual([undefined, undefined]);
});
