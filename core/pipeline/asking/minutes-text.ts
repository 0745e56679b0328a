// The page uses this too, so it imports nothing but types.
import type { Answer } from './question';

/** `8 minutes early`, `on time`, `25 minutes late`. */
const delayText = (minutes: number): string =>
  minutes
    ? `${Math.abs(minutes)} minute${Math.abs(minutes) > 1 ? 's' : ''} ${minutes < 0 ? 'early' : 'late'}`
    : 'on time';

export const minutesText = ({ p10, p50, p90 }: NonNullable<Answer['minutes']>): string =>
  `It typically arrives ${delayText(p50)}, and 8 times in 10 between ${delayText(p10)} and ${delayText(p90)}.`;
