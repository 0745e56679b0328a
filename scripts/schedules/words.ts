import cronstrue from 'cronstrue';
import { Duration } from 'luxon';
import type { Cron } from './cron';

const spelled = (ms: number): string =>
  Duration.fromMillis(ms, { locale: 'en' }).shiftTo('days', 'hours', 'minutes', 'seconds').removeZeros().toHuman();

/** Such as "At 03:30, only on Monday (UTC)". */
export function inWords(cron: Cron, timeZone: string): string {
  if ('everyMs' in cron) {
    return `Every ${spelled(cron.everyMs)}${cron.offsetMs ? `, offset by ${spelled(cron.offsetMs)}` : ''}`;
  }
  return `${cronstrue.toString(cron.line, { use24HourTimeFormat: true, logicalAndDayFields: true })} (${timeZone})`;
}
