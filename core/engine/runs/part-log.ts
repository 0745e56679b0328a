import { digestOfBytes } from '../store/digest';
import { isUrl } from '../store/pattern';
import type { Store } from '../store/store';

/** What outlives a run's working records is under `history/RUN/`. */
export const HISTORY = 'history';

/** A log keeps its start and its end: 256 KiB in all. */
export const HEAD_BYTES = 32 << 10;
const TAIL_BYTES = 224 << 10;
export const CUT = Buffer.from('\n[… output left out …]\n');
/** Whoever follows the log sees it this much later. A bucket charges for each request. */
const SAVE_MS = { folder: 300, bucket: 3000 };
const LONGEST_NAME = 190;

export const logsPrefix = (run: string): string => `${HISTORY}/${run}/logs/`;

/** `history/RUN/logs/STEP/LABEL.log`. The label is empty for what a step prints outside its parts. */
function logKey(run: string, step: string, label: string): string {
  const letters = [...String(Buffer.from(label))].map(encodeURIComponent);
  let name = '';
  while (letters.length && name.length < LONGEST_NAME) name += letters.shift()!;
  return `${logsPrefix(run)}${step}/${name}${letters.length ? `~${digestOfBytes(label)}` : ''}.log`;
}

/** The step and the label that a log's key names. */
export function partOfLog(key: string): { step: string; label: string } {
  const [step, name] = key.split('/').slice(-2);
  return { step, label: decodeURIComponent(name.slice(0, -'.log'.length)) };
}

function bounded(bytes: Buffer): Buffer {
  if (bytes.length <= HEAD_BYTES + TAIL_BYTES) return bytes;
  return Buffer.concat([bytes.subarray(0, HEAD_BYTES), CUT, bytes.subarray(CUT.length - TAIL_BYTES)]);
}

/** What a part prints, after what its earlier attempts did. It is saved as it grows, so a kill loses only its end. */
export class PartLog {
  private readonly key: string;
  private unsaved: Buffer[] = [];
  private unsavedBytes = 0;
  private kept?: Buffer;
  private saving = Promise.resolve();
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly store: Store,
    run: string,
    step: string,
    label: string,
  ) {
    this.key = logKey(run, step, label);
  }

  add(chunk: Buffer): void {
    this.unsaved.push(chunk);
    this.unsavedBytes += chunk.length;
    if (this.unsavedBytes > 4 * TAIL_BYTES) {
      this.unsaved = [bounded(Buffer.concat(this.unsaved))];
      this.unsavedBytes = this.unsaved[0].length;
    }
    this.timer ??= setTimeout(
      () => void this.save(),
      SAVE_MS[isUrl(this.store.locate('')) ? 'bucket' : 'folder'],
    ).unref();
  }

  /** For a dry run, which leaves no trace. */
  discard(): Promise<void> {
    clearTimeout(this.timer);
    return this.saving;
  }

  /** Never fails: a log is no reason to lose a result. */
  save(): Promise<void> {
    clearTimeout(this.timer);
    const fresh = this.unsaved;
    [this.unsaved, this.unsavedBytes, this.timer] = [[], 0, undefined];
    const write = async (): Promise<void> => {
      const earlier = this.kept ?? (await this.store.read(this.key))?.bytes ?? Buffer.alloc(0);
      this.kept = bounded(Buffer.concat([earlier, ...fresh]));
      await this.store.writeUnsynced(this.key, this.kept);
    };
    if (fresh.length) this.saving = this.saving.then(write).catch(() => undefined);
    return this.saving;
  }
}
