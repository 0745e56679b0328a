import type { CustomSlotSupplier, SlotPermit, TunerHolder } from '@temporalio/worker';
import { HELP_ACTIVITY, STEPS_ACTIVITY } from '../workflows/names';

type ActivitySlots = Extract<TunerHolder['activityTaskSlotSupplier'], CustomSlotSupplier<never> | { type: 'custom' }>;

/** These share out the worker's cores among their parts themselves, and may run for days. */
const UNCOUNTED = [STEPS_ACTIVITY, HELP_ACTIVITY];

/** Takes no more activities than it can work on, so that the rest stay in the queue for other workers. */
export function activitySlots(count: number): ActivitySlots {
  const taken = new Set<SlotPermit>();
  const waiting = new Set<() => void>();
  const tryReserveSlot = (): SlotPermit | null => {
    const permit = {};
    return taken.size < count ? (taken.add(permit), permit) : null;
  };
  const free = (permit: SlotPermit): void => {
    taken.delete(permit);
    for (const wake of [...waiting]) wake();
  };
  return {
    type: 'custom',
    tryReserveSlot,
    reserveSlot: (_context, signal) =>
      new Promise((resolve, reject) => {
        const abort = (): void => (waiting.delete(wake), reject(signal.reason as Error));
        const wake = (): void => {
          const permit = tryReserveSlot();
          if (!permit) return void waiting.add(wake);
          waiting.delete(wake);
          signal.removeEventListener('abort', abort);
          resolve(permit);
        };
        signal.addEventListener('abort', abort, { once: true });
        wake();
      }),
    markSlotUsed: ({ slotInfo, permit }) => void (UNCOUNTED.includes(slotInfo.activityType) && free(permit)),
    releaseSlot: ({ permit }) => free(permit),
  };
}
