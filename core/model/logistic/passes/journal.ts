import { digestOfBytes } from '../../../engine/store/digest';
import type { Store } from '../../../engine/store/store';

const DIGEST_LENGTH = 32;

/**
 * A fit's checkpoints. Every pass over the rows is a pure function of its request, so they are just the passes'
 * totals, each under a digest of what was asked. A resumed fit asks the same questions, finds the answers up to
 * where the last attempt stopped, and so ends bit for bit as that one would have.
 */
export class Journal {
  private readonly openedAt = performance.now();
  private written?: Set<string>;

  /** @param afterMs A fit that ends sooner than this writes nothing. */
  constructor(
    private readonly store: Store,
    private readonly folder: string,
    private readonly afterMs: number,
  ) {}

  async recall(request: string, sum: () => Promise<Float64Array>): Promise<Float64Array> {
    this.written ??= new Set((await this.store.list(`${this.folder}/`)).map(({ key }) => key));
    const key = `${this.folder}/${request}`;
    const found = this.written.has(key) ? await this.read(key) : undefined;
    if (found) return found;
    const totals = await sum();
    if (performance.now() - this.openedAt >= this.afterMs) {
      const bytes = new Uint8Array(totals.buffer);
      await this.store.write(key, Buffer.concat([Buffer.from(digestOfBytes(bytes)), bytes]));
      this.written.add(key);
    }
    return totals;
  }

  /** For one of several fits, whose requests may look alike. */
  of(fit: string): Pick<Journal, 'recall'> {
    return { recall: (request, sum) => this.recall(`${fit}-${request}`, sum) };
  }

  async remove(): Promise<void> {
    if (this.written?.size) await this.store.remove(this.folder);
  }

  /** A damaged checkpoint is as good as none. */
  private async read(key: string): Promise<Float64Array | undefined> {
    const stored = await this.store.read(key);
    if (!stored) return undefined;
    const bytes = new Uint8Array(stored.bytes.subarray(DIGEST_LENGTH));
    const digest = Buffer.from(stored.bytes.subarray(0, DIGEST_LENGTH)).toString();
    return digest === digestOfBytes(bytes) ? new Float64Array(bytes.buffer) : undefined;
  }
}
