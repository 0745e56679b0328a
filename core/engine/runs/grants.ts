// Whoever can write to the workspace could do anything to it, so a run that they start is not confined.
import { parseJson } from '../../base/json';
import { digestOfBytes, digestOfJson } from '../store/digest';
import { writeJson } from '../store/json';
import { newerFormat } from '../store/manifest';
import type { Store } from '../store/store';

const FORMAT = 1;

interface Grant {
  format: number;
  /** A digest. */
  input: string;
}

/** Temporal adds this to the id of each run of a schedule. */
const SCHEDULED_AT = /-\d{4}-\d\d-\d\dT[\d:.]+Z$/;

const keyOf = (workflowId: string): string => `grants/${digestOfBytes(workflowId.replace(SCHEDULED_AT, ''))}.json`;
/** Of the input as it arrives, which is without its undefined fields. */
const digestOfInput = (input: unknown): string => digestOfJson(JSON.parse(JSON.stringify(input ?? null)));

/** Vouches for exactly this input, in the workflow or the schedule of this id. */
export async function grant(store: Store, workflowId: string, input: unknown): Promise<void> {
  await writeJson(store, keyOf(workflowId), { format: FORMAT, input: digestOfInput(input) } satisfies Grant);
}

export const revoke = (store: Store, workflowId: string): Promise<void> => store.remove(keyOf(workflowId));

export async function isGranted(store: Store, workflowId: string, input: unknown): Promise<boolean> {
  const key = keyOf(workflowId);
  const granted = parseJson((await store.read(key))?.bytes) as Grant | undefined;
  if (granted && granted.format > FORMAT) throw newerFormat(store.locate(key), granted.format);
  return granted?.input === digestOfInput(input);
}
