import { realpath } from 'node:fs/promises';
import { compareText, groupBy } from '../../base/collections';
import { InputError } from '../../base/errors';
import { mapLimited } from '../../base/limit';
import type { Resources } from '../threads/job';
import { InputDigests, stampOf } from './digest-memo';
import { noMatch } from './glob';
import type { InputRoots } from './input-roots';
import { resolvePattern } from './pattern';
import { reading, searchFiles } from './search';
import type { InputFile, InputSource } from './workspace';

/** The user's files on this machine. */
export class LocalInputs implements InputSource {
  /** Each listing reads them afresh, since other processes add to them. */
  private digests: InputDigests;

  /** @param home The workspace's folder, which keeps the digests and is never searched for inputs. */
  constructor(
    private readonly roots: InputRoots,
    private readonly home?: string,
  ) {
    this.digests = new InputDigests(home);
  }

  /** Each file once, however many links lead to it. */
  async list(pattern: string, option: string, signal?: AbortSignal, resources?: Resources): Promise<InputFile[]> {
    const { roots, home } = this;
    const found = pattern ? await searchFiles(resolvePattern('.', pattern), { roots, home, signal }) : [];
    if (!found.length) throw noMatch(pattern, option);
    const digests = (this.digests = new InputDigests(home));
    try {
      const files = await mapLimited([...groupBy(found, ({ real }) => real)], 4, async ([real, [{ path }]]) => ({
        path,
        ...(await reading(path, () => digests.factsOf(real, signal, resources))),
      }));
      return files.sort((a, b) => compareText(a.path, b.path));
    } finally {
      digests.save();
    }
  }

  async withFile<T>(file: InputFile, use: (path: string) => Promise<T>, signal?: AbortSignal): Promise<T> {
    await this.roots.checkPath(file.path);
    const assertUnchanged = async (): Promise<void> => {
      const { digest } = await this.digests.factsOf(await realpath(file.path), signal);
      if (digest !== file.digest) throw changedInput(file);
    };
    const stamp = await reading(file.path, () => stampOf(file.path));
    await reading(file.path, assertUnchanged);
    try {
      return await use(file.path);
    } finally {
      // A change also explains a failure better than whatever the reader made of it.
      await reading(file.path, async () => stampOf(file.path) === stamp || assertUnchanged());
    }
  }

  withStart<T>(file: InputFile, use: (path: string) => Promise<T>, signal?: AbortSignal): Promise<T> {
    return this.withFile(file, use, signal);
  }
}

/** An error's code. */
export const INPUT_CHANGED = 'INPUT_CHANGED';

export function changedInput({ path: file }: InputFile): InputError {
  const error = new InputError('The file changed during the run.', 'Run again once it is complete.', { file });
  return Object.assign(error, { code: INPUT_CHANGED });
}
