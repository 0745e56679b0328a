import type { Resources } from '../../engine/threads/job';
import { threaded, warmThreads } from '../../engine/threads/pool';
import type { ReportContents } from './contents';

const MODULE = 'core/model/report/page';
const call = threaded<typeof import('./page')>(MODULE);

/** Loads the plotting libraries in a thread, once one is free, for a report that is soon to come. */
export const warmReport = ({ threads }: Resources): Promise<void> => warmThreads([MODULE], 1, threads);

/** The report, as one HTML file that needs nothing else. */
export function renderReport(contents: ReportContents, signal: AbortSignal): Promise<string> {
  return call('pageOf', contents, { signal });
}
