// Whoever can write to the workspace could do anything to it, so a run that they start is not confined.
import { digestOfBytes, digestOfJson } from '../store/digest';
import { jsonBytes } from '../store/json';
import type { Store } from '../store/store';

/** Temporal adds this to the id of each run of a schedule. */
const SCHEDULED_AT = /-\d{4}-\d\d-\d\dT[\d:.]+Z$/;

const keyOf = (workflowId: string): string => `grants/${digestOfBytes(workflowId.replace(SCHEDULED_AT, ''))}.json`;
/** Of the input as it arrives, which is without its undefined fields. */
const contentOf = (input: unknown): Buffer => jsonBytes(digestOfJson(JSON.parse(JSON.stringify(input ?? null))));

/** Vouches for exactly this input, in the workflow or the schedule of this id. */
export async function grant(store: Store, workflowId: string, input: unknown): Promise<void> {
  await store.write(keyOf(workflowId), contentOf(input));
}

export const revoke = (store: Store, workflowId: string): Promise<void> => store.remove(keyOf(workflowId));

export async function isGranted(store: Store, workflowId: string, input: unknown): Promise<boolean> {
  const granted = await store.read(keyOf(workflowId));
  return granted !== undefined && contentOf(input).equals(granted.bytes);
}
