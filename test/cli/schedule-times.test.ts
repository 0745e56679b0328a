import type { Client } from '@temporalio/client';
import { DateTime } from 'luxon';
import { parseCron } from '../../scripts/schedules/cron';
import { timingOf } from '../../scripts/schedules/timing';
import { inWords } from '../../scripts/schedules/words';
import { describeWithTemporal, startServer, type TestServer } from '../support/server';

const HOUR = 3_600_000;
const NEXT_YEAR = new Date().getUTCFullYear() + 1;
const parsed = (cron: string, timeZone = 'UTC') => parseCron({ cron, timeZone });

test.each([
  ['0 25 * * *', /hour must be from 0 to 23/],
  ['0 9 L * *', /day "L" is no number/],
  ['0 9 * * MON#6', /# takes a week from 1 to 5/],
  ['0 9 * * MON #3', /year "#3"/],
  ['0 22-2 * * *', /hour's range runs backwards/],
  ['*/0 * * * *', /minute "\*\/0"/],
  ['daily', /five fields/],
  ['@every day', /such as 6h/],
  ['@every 1h/2h', /longer than its offset/],
  ['CRON_TZ=Asia/Tokyo 0 9 * * *', /under time-zone/],
])('%s is refused', (cron, message) => expect(() => parsed(cron)).toThrow(message));

test.each([
  ['30 3 * * *', 'At 03:30 (UTC)', 24],
  ['0 9 * * MON#3', 'At 09:00, on the third Monday of the month (UTC)', 35 * 24],
  ['0 9 13 * fri', 'At 09:00, on day 13 of the month, only on Friday (UTC)', 427 * 24],
  ['0 6,18 * * Monday-Friday', 'At 06:00 and 18:00, Monday through Friday (UTC)', 60],
  ['@hourly', 'Every hour (UTC)', 1],
  ['@every 36h/1h', 'Every 1 day, 12 hours, offset by 1 hour', 36],
])('%s is "%s", and looks back %i hours for a missed time', (cron, words, hours) => {
  expect(inWords(parsed(cron), 'UTC')).toBe(words);
  expect(timingOf(parsed(cron), 'UTC').policies).toMatchObject({ overlap: 'BUFFER_ONE', catchupWindow: hours * HOUR });
});

describeWithTemporal()('on a server', () => {
  let server: TestServer;
  beforeAll(async () => void (server = await startServer()));
  afterAll(() => server.stop());

  let count = 0;
  /** When the server would fire within a year on the zone's clocks. */
  async function firings(spec: Parameters<Client['schedule']['create']>[0]['spec'], zone: string, year = NEXT_YEAR) {
    const scheduleId = `s${count++}`;
    const action = { type: 'startWorkflow', workflowType: 'none', taskQueue: 'none' } as const;
    await server.client.schedule.create({ scheduleId, spec, action, state: { paused: true } });
    const [startTime, endTime] = [year, year + 1].map(
      (year) => ({ seconds: DateTime.fromObject({ year }, { zone }).toSeconds() - 1 }) as never,
    );
    const found = await server.client.workflowService.listScheduleMatchingTimes({
      namespace: 'default',
      scheduleId,
      startTime,
      endTime,
    });
    return found.startTime.map(({ seconds }) => DateTime.fromSeconds(Number(seconds), { zone }));
  }
  const ours = (cron: string, zone = 'UTC', year?: number) =>
    firings(timingOf(parsed(cron, zone), zone).spec, zone, year);

  test.each([
    '30 3 * * *',
    '5/20 4-16/6 1,15 jan-MAR *',
    '0 0 1-7 * Mo',
    '0 0 * * 5-7',
    '0 0 * * */2 # every other weekday',
    `0 12 1 */5 * ${NEXT_YEAR}`,
    '10,20 30 3 1 * * *',
    '@weekly',
    '@every 2d/90m',
  ])("%s fires when Temporal's own reading of it does", async (cron) => {
    const expected = await firings({ cronExpressions: [cron] }, 'UTC');
    expect(expected.length).toBeGreaterThan(0);
    expect((await ours(cron)).map(Number)).toEqual(expected.map(Number));
  });

  test('MON#3 is the third Monday, also in a list', async () => {
    const weeks = (times: DateTime[]) => times.map(({ weekday, day }) => `${weekday}#${Math.ceil(day / 7)}`);
    expect(weeks(await ours('0 9 * * MON#3'))).toEqual(Array(12).fill('1#3'));
    expect(weeks(await ours('0 9 * 6 FRI#1,MON#3'))).toEqual(['5#1', '1#3']);
  });

  describe.each([
    ['America/New_York', ['01:00', '01:30', '02:00', '02:30']],
    ['Europe/Berlin', ['02:00', '02:59']],
    ['America/Santiago', ['00:00', '00:30', '23:30']],
    ['America/Havana', ['00:00', '00:30']],
    ['Australia/Lord_Howe', ['01:15', '01:30', '01:45', '02:00', '02:15', '02:45']],
  ])('in %s', (zone, times) => {
    test.each(times)('a daily schedule at %s fires once on every day', async (time) => {
      const [hour, minute] = time.split(':').map(Number);
      for (const year of [NEXT_YEAR, NEXT_YEAR + 15]) {
        const fired = await ours(`${minute} ${hour} * * *`, zone, year);
        const days = DateTime.fromObject({ year }).daysInYear;
        expect(fired.map(({ ordinal }) => ordinal)).toEqual(Array.from({ length: days }, (_, at) => at + 1));
        // Only a time that doesn't exist is moved.
        expect(fired.filter((each) => each.toFormat('HH:mm') !== time).length).toBeLessThanOrEqual(1);
      }
    });
  });

  test('an hourly one fires in both passes of the repeated hour', async () => {
    const fired = await ours('0 * 1-7 11 *', 'America/New_York');
    expect(fired).toHaveLength(7 * 24 + 1);
  });
});
