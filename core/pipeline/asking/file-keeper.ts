import { messageOf, nameOf } from '../../base/errors';
import { limit } from '../../base/limit';
import type { ScoringContext } from '../batch/context';
import type { Answerer } from './answerer';
import { RETRY_MS, ServingInputs, inTurn } from './serving-inputs';
import { forgetAllBut, listFiles, type Listing } from './watched-files';

/** A version in memory, with the files as it last read them. */
export interface Loaded {
  answerer: Answerer;
  inputs: ServingInputs;
}

/** A version's last try at the files. */
interface Attempt {
  stamp: string;
  failure?: { error: unknown; retryAt: number };
}

/** Files that are wrong stay so until they change. Any other failure may pass. */
const failed = (stamp: string, error: unknown): Attempt => ({
  stamp,
  failure: { error, retryAt: nameOf(error) === 'InputError' ? Infinity : Date.now() + RETRY_MS },
});

/** Keeps each version in memory up to date with the user's files, or else with the last that it could read. */
export class FileKeeper {
  private readonly attempts = new Map<Loaded, Attempt>();
  /** Or one reading would be freed as stale at the end of another. */
  private readonly alone = limit(1);

  /** @param context Its workspace must be ours alone. */
  constructor(
    private readonly context: ScoringContext,
    private listing: Listing,
    private readonly onWarnings: (text: string) => void,
  ) {}

  /** @param isStrict Whether files that can't be read are an error. If not, the version starts with what others had. */
  add(answerer: Answerer, isStrict = false): Promise<Loaded> {
    return this.alone(async () => {
      const { stamp, context } = this.listing;
      let attempt: Attempt = { stamp };
      const inputs = await this.read(answerer).catch((error: unknown) => {
        if (isStrict) throw error;
        attempt = failed(stamp, error);
        const others = [...this.attempts.keys()].map((other) => other.inputs);
        return ServingInputs.borrow(answerer, context, others, messageOf(error));
      });
      const loaded = { answerer, inputs };
      this.attempts.set(loaded, attempt);
      return loaded;
    });
  }

  drop(loaded: Loaded): void {
    this.attempts.delete(loaded);
  }

  /** Whether anything was read again. Rejects for as long as some version can't read the files. */
  refresh(): Promise<boolean> {
    return this.alone(async () => {
      this.listing = await listFiles(this.context).catch((error: unknown) => {
        // A version that is added meanwhile must try again, even if the files come back as they were.
        this.listing = { ...this.listing, stamp: 'unlisted' };
        throw error;
      });
      const { stamp } = this.listing;
      const due = [...this.attempts].filter(
        ([, last]) => last.stamp !== stamp || (last.failure && last.failure.retryAt <= Date.now()),
      );
      for (const [loaded] of due) {
        let attempt: Attempt = { stamp };
        try {
          loaded.inputs = await this.read(loaded.answerer, loaded.inputs.loadedMonths);
        } catch (error) {
          attempt = failed(stamp, error);
        }
        if (this.attempts.has(loaded)) this.attempts.set(loaded, attempt);
      }
      if (due.length) {
        const sources = [...this.attempts.keys()].flatMap(({ inputs }) => inputs.sources);
        await inTurn(() => forgetAllBut(this.context, sources));
      }
      for (const { failure } of this.attempts.values()) if (failure) throw failure.error;
      return due.length > 0;
    });
  }

  private async read(answerer: Answerer, months: string[] = []): Promise<ServingInputs> {
    const inputs = await ServingInputs.open(answerer, this.listing.context);
    for (const month of new Set([...months, inputs.lastMonth ?? ''])) {
      const { problem, cause } = await inputs.of(month);
      if (problem) throw cause;
    }
    if (inputs.warnings.length) this.onWarnings(inputs.warnings.join(' '));
    return inputs;
  }
}
