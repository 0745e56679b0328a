import type { Client } from '@temporalio/client';
import { SEARCH_ATTRIBUTES } from '../workflows/names';

const DEADLINE_MS = 2000;
const QUERY = ['WorkflowId', ...Object.values(SEARCH_ATTRIBUTES)].map((name) => `${name} = "-"`).join(' AND ');

/**
 * Whether the namespace has our search attributes. Setting one that it lacks would leave the run stuck. A query that
 * names them needs no operator's rights, and is refused if either is missing or can't hold text.
 */
export function isSearchable({ workflow }: Client): Promise<boolean> {
  return workflow
    .withDeadline(Date.now() + DEADLINE_MS, () => workflow.count(QUERY))
    .then(
      () => true,
      () => false,
    );
}
