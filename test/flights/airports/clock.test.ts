import fc from 'fast-check';
import { DateTime } from 'luxon';
import { dayOf, daysOf, monthOf } from '../../../core/base/calendar';
import { clockOf, standardOffset, wallMinute } from '../../../core/flights/airports/clock';
import { zoneOf } from '../../../core/flights/airports/zones';
import { departuresOf } from '../../../core/flights/tables/flights';
import { MISSING } from '../../../core/frames/frame';
import { frameOf } from '../../../core/frames/rows';

function inUtc(zone: string, date: string, hhmm: number) {
  const day = Date.parse(date) / 86_400_000;
  return new Date(60_000 * clockOf(zone, daysOf(monthOf(day)))(wallMinute(day, hhmm))).toISOString().slice(0, 16);
}

test.each([
  ['America/New_York', '2013-03-10', 159, '2013-03-10T06:59'],
  ['America/New_York', '2013-03-10', 230, '2013-03-10T07:30'],
  ['America/New_York', '2013-03-10', 300, '2013-03-10T07:00'],
  ['America/New_York', '2013-11-03', 130, '2013-11-03T05:30'],
  ['America/New_York', '2013-11-03', 200, '2013-11-03T07:00'],
  ['America/New_York', '2013-12-31', 2400, '2014-01-01T05:00'],
  ['America/New_York', '1999-10-31', 2400, '1999-11-01T05:00'],
  ['America/Indiana/Indianapolis', '2005-07-01', 800, '2005-07-01T13:00'],
  ['America/Indiana/Indianapolis', '2006-07-01', 800, '2006-07-01T12:00'],
  ['Pacific/Guam', '2013-07-01', 15, '2013-06-30T14:15'],
])('in %s, %s at %i is %s', (zone, date, hhmm, utc) => {
  expect(inUtc(zone, date, hhmm)).toBe(utc);
});

test('undoes what luxon does, taking the earlier instant where two fit', () => {
  const zones = fc.constantFrom('America/Chicago', 'America/Adak', 'Australia/Lord_Howe', 'Pacific/Pago_Pago');
  const months = fc.tuple(fc.integer({ min: 1987, max: 2030 }), fc.constantFrom(3, 4, 10, 11));
  const property = fc.property(zones, months, (zone, [year, month]) => {
    const days = daysOf(monthOf(dayOf(year, month, 1)));
    const clock = clockOf(zone, days);
    const first = new Map<number, number>();
    for (let utc = days.from * 1440; utc < (days.to + 1) * 1440; utc += 30) {
      const wall = utc + DateTime.fromMillis(utc * 60_000, { zone }).offset;
      if (!first.has(wall)) first.set(wall, utc);
    }
    expect([...first.keys()].map(clock)).toEqual([...first.values()]);

    // A month's flights all at once, beside one whose airport has no clock.
    const flights = [...first.keys()].map((wall) => ({
      Day: Math.floor(wall / 1440),
      CRSDepTime: 100 * Math.floor((wall % 1440) / 60) + (wall % 60),
      Origin: 1,
    }));
    const types = { Day: 'integer', CRSDepTime: 'integer', Origin: 'integer' } as const;
    const frame = frameOf(types, [...flights, { ...flights[0], Origin: 0 }]);
    expect([...departuresOf(frame, [undefined, clock])]).toEqual([...first.values(), MISSING]);
  });
  fc.assert(property, { seed: 1, numRuns: 20 });
});

test('standard time is the same in summer', () => {
  expect(standardOffset('America/Denver', dayOf(2013, 7, 1))).toBe(-420);
});

test.each([
  [{ zone: 'America/Chicago', code: 'JFK', id: '14107', offset: -8 }, 'America/Chicago'],
  [{ code: 'JFK', id: '14107', offset: -8 }, 'America/New_York'],
  [{ id: '14107', offset: -7 }, 'America/Phoenix'],
  [{ id: '10165' }, 'America/Adak'],
  [{ id: '11292', offset: -7 }, 'America/Denver'],
  [{ id: '14843', offset: -4 }, 'America/Puerto_Rico'],
  [{ code: 'XWA' }, 'America/Chicago'],
  [{ code: 'ARX' }, 'America/Fortaleza'],
  [{ code: 'ARX', offset: -5 }, 'America/New_York'],
  [{ code: 'LHR', offset: 0 }, 'Europe/London'],
  [{ code: 'AAA', offset: -6 }, 'America/Chicago'],
  [{ id: '11292' }, undefined],
  [{ id: '11292', offset: 1 }, undefined],
])('the zone of %j is %s', (clues, zone) => {
  expect(zoneOf(clues, dayOf(2013, 7, 1))).toBe(zone);
});

test('a zone that does not exist is refused', () => {
  expect(() => zoneOf({ id: '11292', zone: 'Mountain' }, 0)).toThrow(/airport 11292 the zone "Mountain"/);
});
