import { parseJson } from '../core/base/json';
import { writeJson } from '../core/engine/store/json';
import { newerFormat } from '../core/engine/store/manifest';
import type { Store } from '../core/engine/store/store';
import { SESSION_LOST } from '../workflows/names';

const FENCE = 'sessions/fence.json';
const FORMAT = 1;

/**
 * Says which session may work. It is in the store and not in Temporal, so that epochs keep rising when the
 * server's history is lost or another server takes over.
 */
export interface Fence {
  format: number;
  epoch: number;
  /** The run id of the session, and the workflow id of the run that it belongs to. */
  holder: string;
  owner: string;
}

export class SessionLost extends Error {
  override readonly name = SESSION_LOST;

  constructor(fence: Fence | undefined) {
    const taker = fence ? `a session of ${fence.owner}` : 'another';
    super(`This run's session was displaced by ${taker}. Let only one Temporal server use a workspace at a time.`);
  }
}

function parse(store: Store, bytes: Uint8Array): Fence | undefined {
  const fence = parseJson(bytes) as Fence | null | undefined;
  if (fence && fence.format > FORMAT) throw newerFormat(store.locate(FENCE), fence.format);
  return fence && Number.isSafeInteger(fence.epoch) ? fence : undefined;
}

/** Undefined if there is none, or it is damaged. Either way no session may work until the next begins. */
export async function readFence(store: Store): Promise<Fence | undefined> {
  const object = await store.read(FENCE);
  return object && parse(store, object.bytes);
}

/**
 * Shuts every earlier session out, and resolves to the new one's epoch. Repeating it changes nothing.
 * @param isLive Asked between the read and the write, so that a call which outlived its session can't displace the next.
 */
export async function raiseFence(
  store: Store,
  holder: string,
  owner: string,
  isLive = () => Promise.resolve(true),
): Promise<number> {
  for (;;) {
    const object = await store.read(FENCE);
    const last = object && parse(store, object.bytes);
    if (last?.holder === holder) return last.epoch;
    if (!(await isLive())) throw new SessionLost(last);
    // Starting from the clock, a fence that was removed doesn't repeat an epoch.
    const fence: Fence = { format: FORMAT, epoch: last ? last.epoch + 1 : Date.now(), holder, owner };
    if (await writeJson(store, FENCE, fence, object ? { tag: object.tag } : 'absent')) return fence.epoch;
  }
}

export async function assertEpoch(store: Store, epoch: number): Promise<void> {
  const fence = await readFence(store);
  if (fence?.epoch !== epoch) throw new SessionLost(fence);
}
