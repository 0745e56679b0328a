import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../core/base/errors';
import type { Known } from './views';

/** Of the time that someone watches, what finding the answer again may take. */
const WORKING_SHARE = 1 / 10;
/** An answer that has been due for this long had nobody watching it, and no longer counts as current. */
const UNWATCHED_MS = 15_000;
const MOST_KEYS = 200;

interface Slot<Value> {
  known?: Known<Value>;
  version?: string;
  dueAt: number;
  finding?: Promise<void>;
  guessing?: Promise<void>;
}

/** The last answer to a question that may be slow. Asking gives it at once, and finds it again if it is old. */
export class Latest<Value> {
  private readonly slots = new Map<string, Slot<Value>>();

  /** @param patienceMs How long a caller waits for a first answer, or for that of a new version. */
  constructor(
    private readonly lastsMs: number,
    private readonly patienceMs: number,
  ) {}

  /**
   * @param version Changes when the answer is known to be out of date.
   * @param guess Gives something to show until the first answer comes.
   */
  async get(
    key: string,
    find: () => Promise<Value>,
    version = '',
    guess?: () => Promise<Value | undefined>,
  ): Promise<Known<Value>> {
    const slot = this.slots.get(key) ?? { dueAt: 0 };
    this.slots.delete(key);
    this.slots.set(key, slot);
    if (this.slots.size > MOST_KEYS) this.slots.delete(this.slots.keys().next().value!);
    if (guess && !slot.known)
      await (slot.guessing ??= guess().then(
        (value) => void (slot.known = { value }),
        () => undefined,
      ));
    if (!slot.finding && Date.now() > slot.dueAt + UNWATCHED_MS) slot.version = undefined;
    if (!slot.finding && (slot.version !== version || Date.now() >= slot.dueAt)) {
      slot.finding = this.fill(slot, find, version);
      if (slot.version !== version) await Promise.race([slot.finding, sleep(this.patienceMs)]);
    }
    return slot.version === version ? slot.known! : { ...slot.known, isChecking: true };
  }

  private async fill(slot: Slot<Value>, find: () => Promise<Value>, version: string): Promise<void> {
    const began = Date.now();
    const known = await find().then(
      (value) => ({ value }),
      (error: unknown) => ({ problem: messageOf(error) }),
    );
    const dueAt = Date.now() + Math.max(this.lastsMs, (Date.now() - began) / WORKING_SHARE);
    Object.assign(slot, { known, version, dueAt, finding: undefined });
  }
}
