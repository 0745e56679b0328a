import type { Calendar } from '../../core/engine/graph-files/graph-file';
import { datesOf, describeDate, rangeOf } from '../../core/engine/graph-files/dates';

const HOUR = 3_600_000;
const LATER = Date.UTC(2030, 0);
const dates = (every: Calendar['every'], from: string, to: string | undefined, zone: string, now = LATER) =>
  datesOf({ every, from, to, place: { file: 'graph.yaml' } }, zone, now);

// From the tz database. Santiago changes at midnight, and Lord Howe by half an hour.
// prettier-ignore
const CHANGES: [zone: string, day: string, hours: number, start: string, end: string, around: string[]][] = [
  ['America/New_York', '2026-03-08', 23, '2026-03-08T00:00:00-05:00', '2026-03-09T00:00:00-04:00', ['01:00-05:00', '03:00-04:00']],
  ['America/New_York', '2026-11-01', 25, '2026-11-01T00:00:00-04:00', '2026-11-02T00:00:00-05:00', ['01:00-04:00', '01:00-05:00', '02:00-05:00']],
  ['America/Santiago', '2025-04-05', 25, '2025-04-05T00:00:00-03:00', '2025-04-06T00:00:00-04:00', ['22:00-03:00', '23:00-03:00', '23:00-04:00']],
  ['America/Santiago', '2025-09-07', 23, '2025-09-07T01:00:00-03:00', '2025-09-08T00:00:00-03:00', ['01:00-03:00', '02:00-03:00']],
  ['Australia/Lord_Howe', '2026-04-05', 24.5, '2026-04-05T00:00:00+11:00', '2026-04-06T00:00:00+10:30', ['01:00+11:00', '01:30+10:30', '02:00+10:30']],
  ['Australia/Lord_Howe', '2026-10-04', 23.5, '2026-10-04T00:00:00+10:30', '2026-10-05T00:00:00+11:00', ['01:00+10:30', '02:30+11:00', '03:00+11:00']],
];

describe.each(CHANGES)('in %s on %s', (zone, label, length, start, end, around) => {
  const [[day], hours] = [dates('day', label, label, zone), dates('hour', label, label, zone)];

  test(`the day has ${length} hours, and exists once it has ended`, () => {
    expect(describeDate(day, zone)).toEqual({ label, start, end });
    expect((day.end - day.start) / HOUR).toBe(length);
    const countAt = (now: number) => dates('day', label, undefined, zone, now).length;
    expect([countAt(Date.parse(end) - 1), countAt(Date.parse(end))]).toEqual([0, 1]);
  });

  test('its hours fill it, each with a label of its own that is its start', () => {
    expect(hours.map((hour) => hour.label).join()).toContain(around.map((time) => `${label}T${time}`).join());
    expect(hours).toHaveLength(Math.ceil(length));
    expect([...hours.map((hour) => hour.start), day.end]).toEqual([day.start, ...hours.map((hour) => hour.end)]);
    expect(hours.map((hour) => Date.parse(hour.label))).toEqual(hours.map((hour) => hour.start));
  });

  test('a label chooses its own hour, and history that begins there has the same hours', () => {
    for (const [at, hour] of hours.entries()) {
      expect(rangeOf(hour.label, hours, zone)).toEqual([at, at]);
      expect(dates('hour', hour.label, label, zone)).toEqual(hours.slice(at));
    }
  });

  test.each(['hour', 'day', 'week', 'month'] as const)(
    "the year's %ss leave no gap, and agree on that day",
    (every) => {
      const year = dates(every, label.slice(0, 4), label.slice(0, 4), zone);
      expect(year.slice(1).map((date) => date.start)).toEqual(year.slice(0, -1).map((date) => date.end));
      expect(new Set(year.map((date) => date.label)).size).toBe(year.length);
      const [first, last] = rangeOf(label, year, zone);
      expect(last - first + 1).toBe(every === 'hour' ? hours.length : 1);
    },
  );
});
