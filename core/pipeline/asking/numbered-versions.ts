import type { Loaded } from './file-keeper';

const MOST_NUMBERED = 4;

/** The last few versions that were asked for by number, beside the champions. */
export class NumberedVersions {
  private readonly kept = new Map<string, Promise<Loaded>>();

  constructor(private readonly onDrop: (loaded: Loaded) => void) {}

  /** @param label Such as `delay@3`. */
  find(label: string, load: () => Promise<Loaded>): Promise<Loaded> {
    const found = this.kept.get(label);
    if (found) return found;
    if (this.kept.size === MOST_NUMBERED) {
      const [[oldest, leaving]] = this.kept;
      this.kept.delete(oldest);
      leaving.then(this.onDrop).catch(() => undefined);
    }
    const loading = load();
    loading.catch(() => this.kept.get(label) === loading && this.kept.delete(label));
    this.kept.set(label, loading);
    return loading;
  }

  /** Leaves them to whoever has found them. */
  clear(): void {
    this.kept.clear();
  }
}
