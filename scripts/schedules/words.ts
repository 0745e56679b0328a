import cronstrue from 'cronstrue';
import { Duration } from 'luxon';
import type { TriggerKeys } from '../../core/engine/triggers/trigger';
import type { Cron } from './cron';

const spelled = (ms: number): string =>
  Duration.fromMillis(ms, { locale: 'en' }).shiftTo('days', 'hours', 'minutes', 'seconds').removeZeros().toHuman();

/** Such as "When its inputs have changed and been still for 30s". */
export const triggerInWords = ({ watch, after = [] }: TriggerKeys): string[] => [
  ...(watch ? [`When its inputs have changed and been still for ${watch}`] : []),
  ...after.map((name) => `When ${name} has succeeded with something new`),
];

/** Such as "At 03:30, only on Monday (UTC)". */
export function inWords(cron: Cron, timeZone: string): string {
  if ('everyMs' in cron) {
    return `Every ${spelled(cron.everyMs)}${cron.offsetMs ? `, offset by ${spelled(cron.offsetMs)}` : ''}`;
  }
  return `${cronstrue.toString(cron.line, { use24HourTimeFormat: true, logicalAndDayFields: true })} (${timeZone})`;
}
