import { limit } from '../../base/limit';
import type { Loaded } from './file-keeper';

const MOST_NUMBERED = 4;

/** The last few versions that were asked for by number, beside the champions. */
export class NumberedVersions {
  private readonly kept = new Map<string, Loaded>();
  private readonly loading = new Map<string, Promise<Loaded>>();
  /** Or a burst of questions would have any number of versions half read at once. */
  private readonly alone = limit(1);

  constructor(private readonly onDrop: (loaded: Loaded) => void) {}

  /** @param stamp Tells the version from all others. */
  async find(stamp: string, load: () => Promise<Loaded>): Promise<Loaded> {
    const found = this.kept.get(stamp) ?? this.loading.get(stamp);
    if (found) return found;
    const loading = this.alone(async () => this.keep(stamp, await load())).finally(() => this.loading.delete(stamp));
    this.loading.set(stamp, loading);
    return loading;
  }

  /** Leaves them to whoever has found them. */
  clear(): void {
    this.kept.clear();
  }

  private keep(stamp: string, loaded: Loaded): Loaded {
    if (this.kept.size === MOST_NUMBERED) {
      const [[oldest, leaving]] = this.kept;
      this.kept.delete(oldest);
      this.onDrop(leaving);
    }
    this.kept.set(stamp, loaded);
    return loaded;
  }
}
