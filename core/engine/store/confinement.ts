// What a workflow's input may name on a worker that has no input roots.
import { realpath } from 'node:fs/promises';
import { relative, sep } from 'node:path';
import { parseBucketUrl } from './bucket-url';
import { InputRoots, isWithin } from './input-roots';
import { isUrl } from './pattern';
import { searchFiles } from './search';

/** These hold keys and passwords, and an error may quote a file's first line. */
const PRIVATE = /(^|[/\\])(\.|temporal\.ya?ml$)/;

export class Confinement {
  private readonly settings: InputRoots;
  private readonly all: InputRoots;

  /**
   * @param folder The worker's.
   * @param named The absolute paths and the URLs in the worker's own settings.
   */
  constructor(
    private readonly folder: string,
    private readonly named: readonly string[] = [],
  ) {
    const remedy = `Workflow input may name only what is in the worker's settings, or is under ${folder} and not hidden. To allow more, give the worker --input-roots.`;
    this.settings = new InputRoots(named, remedy);
    // A service that was given no folder starts in the root.
    this.all = new InputRoots(folder === sep ? named : [folder, ...named], remedy);
  }

  /** Throws unless all that an absolute path, glob or bucket's URL leads to is allowed. */
  async checkFiles(pattern: string): Promise<void> {
    if (this.named.includes(pattern)) return;
    if (isUrl(pattern)) return this.settings.checkUrl(parseBucketUrl(pattern));
    await this.checkPrivate(this.folder, pattern, pattern);
    const folder = await realpath(this.folder).catch(() => this.folder);
    for (const { path, real } of await searchFiles(pattern, { roots: this.all }))
      await this.checkPrivate(folder, real, path);
  }

  checkSite(url: string): void {
    this.settings.checkSite(url);
  }

  private async checkPrivate(folder: string, path: string, shown: string): Promise<void> {
    if (isWithin(path, folder, sep) && PRIVATE.test(relative(folder, path))) await this.settings.checkPath(path, shown);
  }
}
