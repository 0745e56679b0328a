import { realpath } from 'node:fs/promises';
import { sep } from 'node:path';
import { InputError } from '../../base/errors';
import { accountNameOf } from './azure-account';
import { type BucketUrl, parseBucketUrl } from './bucket-url';
import { checkNoSecret, isUrl, resolvePattern } from './pattern';

const isSite = (root: string): boolean => /^https?:/i.test(root);

/** The folders and URLs that a worker may read inputs from. With no list, only a `Confinement` limits that. */
export class InputRoots {
  readonly roots?: string[];
  private readonly urls: BucketUrl[];

  constructor(
    roots?: readonly string[],
    private readonly remedy?: string,
  ) {
    this.roots = roots?.map((root) => resolvePattern('.', root));
    this.urls = (this.roots ?? []).filter((root) => isUrl(root) && !isSite(root)).map(parseBucketUrl);
  }

  /** Links are followed on both sides. The error is the same whether or not the path exists. */
  async checkPath(path: string, shown = path): Promise<void> {
    if (!this.roots) return;
    const real = await realpath(path).catch(() => undefined);
    for (const root of this.roots.filter((root) => !isUrl(root))) {
      const realRoot = await realpath(root).catch(() => root);
      // A path that leads nowhere gives nothing away, and gets its own error from the caller.
      if (
        real === undefined ? isWithin(path, root, sep) || isWithin(path, realRoot, sep) : isWithin(real, realRoot, sep)
      )
        return;
    }
    throw this.refusal(shown);
  }

  checkUrl(url: BucketUrl, shown = `${url.origin}/${url.key}`): void {
    const holds = (root: BucketUrl): boolean =>
      placeOf(root) === placeOf(url) && (root.key === '' || isWithin(url.key, root.key, '/'));
    if (this.roots && !this.urls.some(holds)) throw this.refusal(shown);
  }

  checkSite(url: string): void {
    const pathOf = (site: string): string => (URL.canParse(site) ? new URL(site).href.replace(/\/$/, '') : site);
    // A server may decode these into a step upwards.
    const holds = (root: string): boolean => isWithin(pathOf(url), pathOf(root), '/') && !/%2f|%5c/i.test(url);
    if (this.roots && !this.roots.filter(isSite).some(holds)) throw this.refusal(checkNoSecret(url));
  }

  private refusal(file: string): InputError {
    return new InputError(
      "This is outside the worker's input roots.",
      this.remedy ?? `Use files under ${this.roots?.join(' or ') || 'a root'}, or add a root to the worker.`,
      { file },
    );
  }
}

/** The same for every spelling of one bucket. */
function placeOf(url: BucketUrl): string {
  if (url.cloud === 's3') return `s3 ${url.bucket}`;
  return `${accountNameOf(url)} ${url.host?.split('.').slice(1).join('.') || 'blob.core.windows.net'} ${url.bucket}`;
}

export function isWithin(path: string, root: string, separator = '/'): boolean {
  return path === root || path.startsWith(root.endsWith(separator) ? root : root + separator);
}
