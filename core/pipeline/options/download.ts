import { isPeriod } from '../../base/period';
import { about, text, url } from './kinds';

const isOpenPeriod = (value: string): boolean => isPeriod(value.replace(/\.\.$/, ''));

/** What a run fetches before it reads. */
export const downloadOptions = {
  download: text('a period such as 2024, 2024-01..2024-06, 2024-01.. or last:12m', isOpenPeriod)
    .optional()
    .meta(about('period', "first fetch this period's flights and weather")),
  airports: text('airport codes with commas between them', (value) => /^\s*\w{3}(\s*,\s*\w{3})*\s*$/.test(value))
    .optional()
    .meta(about('codes', 'download weather for these airports only, such as JFK,ORD')),
  btsUrl: url.optional().meta(about('url', "where to download flights from (default: BTS's site)")),
  ghcnhUrl: url.optional().meta(about('url', "where to download weather from (default: NOAA's site)")),
};
