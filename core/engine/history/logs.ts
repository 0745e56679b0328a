// What a run's parts printed, at once or as it comes.
import { setTimeout as sleep } from 'node:timers/promises';
import { CUT, HEAD_BYTES, logsPrefix, partOfLog } from '../runs/part-log';
import { isUrl } from '../store/pattern';
import type { Store } from '../store/store';
import { isUnderWay } from './entry';
import { RunHistory } from './run-history';

const PAUSE_MS = { folder: 300, bucket: 3000 };
/** Of the time, what looking at thousands of logs may take. */
const LOOKING_SHARE = 1 / 20;
const PROBE_BYTES = 256;

export interface Printed {
  step: string;
  label: string;
  text: string;
}

export interface LogChoice {
  /** A step, or a part as `STEP:LABEL`. Default: all. */
  only?: string;
  /** The steps, in the order in which to give their logs. */
  order?: readonly string[];
}

/** What a log has gained. A long one loses its middle, so then its end is matched with what was seen. */
export function gainOf(before: Buffer, now: Buffer): Buffer {
  if (now.subarray(0, before.length).equals(before)) return now.subarray(before.length);
  const tail = now.subarray(HEAD_BYTES + CUT.length);
  const probe = tail.subarray(0, PROBE_BYTES);
  for (let at = before.indexOf(probe, HEAD_BYTES); at >= 0 && probe.length; at = before.indexOf(probe, at + 1))
    if (tail.subarray(0, before.length - at).equals(before.subarray(at))) return tail.subarray(before.length - at);
  return now.subarray(HEAD_BYTES);
}

/** Reads a run's logs. Each look gives only what is new since the last. */
export class LogReader {
  private readonly known = new Map<
    string,
    { stamp: string; bytes: Buffer; decoder: InstanceType<typeof TextDecoder> }
  >();

  /** @param run The id of its records. */
  constructor(
    private readonly store: Store,
    private readonly run: string,
    private readonly choice: LogChoice = {},
  ) {}

  async *look(): AsyncGenerator<Printed> {
    const { only, order = [] } = this.choice;
    const logs = (await this.store.list(logsPrefix(this.run)))
      .map(({ key, size, modified }) => ({ key, stamp: `${size} ${modified}`, ...partOfLog(key) }))
      .filter(({ step, label }) => [undefined, step, `${step}:${label}`].includes(only))
      .sort((a, b) => order.indexOf(a.step) - order.indexOf(b.step));
    for (const { key, stamp, step, label } of logs) {
      const last = this.known.get(key) ?? { stamp: '', bytes: Buffer.alloc(0), decoder: new TextDecoder() };
      const object = last.stamp !== stamp && (await this.store.read(key));
      if (!object) continue;
      const bytes = Buffer.from(object.bytes);
      this.known.set(key, { ...last, stamp, bytes });
      const text = last.decoder.decode(gainOf(last.bytes, bytes), { stream: true });
      if (text) yield { step, label, text };
    }
  }

  /** Goes on until the run has ended or the signal fires, and then takes a last look. */
  async *follow(signal: AbortSignal): AsyncGenerator<Printed> {
    const shortest = PAUSE_MS[isUrl(this.store.locate('')) ? 'bucket' : 'folder'];
    for (;;) {
      const began = Date.now();
      const entry = (await new RunHistory(this.store).list()).find(({ id }) => id === this.run);
      const isLast = signal.aborted || !entry || !isUnderWay(entry);
      yield* this.look();
      if (isLast) return;
      const pause = Math.min(PAUSE_MS.bucket, Math.max(shortest, (Date.now() - began) / LOOKING_SHARE));
      await sleep(pause, undefined, { signal }).catch(() => undefined);
    }
  }
}
