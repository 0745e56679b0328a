import { isPeriod } from '../../base/period';
import { about, oneOf, text, url } from './kinds';

const isOpenPeriod = (value: string): boolean => isPeriod(value.replace(/\.\.$/, ''));

/** For `weather` or `weather PERIOD`, which ask for no flights. */
export function weatherAlone(download: string): { period?: string } | undefined {
  const match = /^weather(?: +(.+))?$/.exec(download.trim());
  return match ? { period: match[1] } : undefined;
}

function isDownload(value: string): boolean {
  const { period } = weatherAlone(value) ?? { period: value };
  return period === undefined || isOpenPeriod(period);
}

/** What a run fetches before it reads. */
export const downloadOptions = {
  download: text('a period such as 2024, 2024-01..2024-06, 2024-01.. or last:12m, or the word weather', isDownload)
    .optional()
    .meta(about('period', "first fetch this period's flights and weather, or only `weather` for the flights given")),
  airports: text('airport codes with commas between them', (value) => /^\s*\w{3}(\s*,\s*\w{3})*\s*$/.test(value))
    .optional()
    .meta(about('codes', 'download weather for these airports only, such as JFK,ORD')),
  weatherSource: oneOf(['ghcnh', 'iem'])
    .optional()
    .meta(about('source', 'iem, which is an hour old and small, or ghcnh (default: ghcnh, but iem for weather alone)')),
  btsUrl: url.optional().meta(about('url', "where to download flights from (default: BTS's site)")),
  ghcnhUrl: url.optional().meta(about('url', "where to download GHCNh's weather from (default: NOAA's site)")),
  iemUrl: url.optional().meta(about('url', "where to download IEM's weather from (default: its asos.py)")),
};
