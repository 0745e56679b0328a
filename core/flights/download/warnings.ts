import { groupBy } from '../../base/collections';
import { listMonths } from '../../base/ranges';
import { someOf } from '../../base/wording';
import { shown } from './addresses';
import type { Delivery } from './download';
import { NO_NINETIES, isInTheNineties } from './flights';
import type { Fetched } from './site';

const MOST_NAMED = 20;

function failures<File extends Fetched>(files: File[], describe: (files: File[]) => string): string[] {
  const failed = files.filter(({ status }) => status === 'failed');
  return [...groupBy(failed, ({ why, held }) => `${held} ${why}`).values()].map((same) => {
    const [{ url, why, remedy, held }] = same;
    const problem = `Could not download ${describe(same)} from ${url.origin}: ${why}.`;
    return [problem, held && 'The earlier download stands.', remedy].filter(Boolean).join(' ');
  });
}

/** @param lacking The airports for which no station's file was found. */
export function warningsOf(delivery: Omit<Delivery, 'warnings'>, lacking: string[]): string[] {
  const { flights, weather, stationList, notPublished } = delivery;
  const warnings = [
    ...failures(flights, (files) => `the flights of ${listMonths(files.map(({ month }) => month))}`),
    ...failures(weather, (files) =>
      someOf(
        files.map(({ name }) => name),
        3,
      ),
    ),
  ];

  const absent = flights.filter(({ held, status }) => !held && status === 'missing').map(({ month }) => month);
  const gaps = absent.filter((month) => !notPublished.includes(month) && !isInTheNineties(month));
  if (absent.some(isInTheNineties)) warnings.push(NO_NINETIES.join(' '));
  if (gaps.length) {
    warnings.push(`${flights[0].url.origin} has no flights for ${listMonths(gaps)}, though it has later months.`);
  }
  if (!lacking.length) return warnings;
  const problem = `No weather was found for ${someOf(lacking, MOST_NAMED)}.`;
  if (!stationList || stationList.held)
    return [...warnings, `${problem} A station map (stations) can name other stations.`];
  return [
    ...warnings,
    `${problem} NOAA's station list, which tells each airport's station, could not be had from ${shown(stationList.url)}: ` +
      `${stationList.why ?? 'there is no such file'}. ${stationList.remedy ?? 'Put it there, or give a station map (stations).'}`,
  ];
}
