// Apart from the records, so that the console's page can load it.
import type { RunRecord } from './records';

/** The same for runs that would give the same results from the same files. */
export const identityOf = ({
  name,
  workflowType,
  params = {},
}: Pick<RunRecord, 'name' | 'workflowType' | 'params'>): string =>
  JSON.stringify([name, workflowType, Object.entries(params).sort()]);
