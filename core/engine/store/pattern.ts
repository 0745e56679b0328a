import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { InputError } from '../../base/errors';

export const isUrl = (location: string): boolean => /^[a-z][a-z0-9+.-]+:\/\//i.test(location);

/** Makes a path or glob absolute, starting from `base`. `~` is the home folder, and a URL stays as it is. */
export function resolvePattern(base: string, pattern: string): string {
  if (isUrl(pattern)) return checkNoSecret(pattern);
  return resolve(base, /^~(?:$|[/\\])/.test(pattern) ? join(homedir(), pattern.slice(1)) : pattern);
}

/** A URL ends up in histories, logs and results, so one with a signature or a password is refused, and not repeated. */
export function checkNoSecret(url: string): string {
  // A password may have a `/` in it, so this looks for the `:` before it and then for any later `@`.
  if (/[?&][\w-]+=|;\w*(key|signature)=|^[^/]*\/\/[^/@]*:.*@|^s3a?:\/\/[^/]*@/i.test(url)) {
    throw new InputError(
      'A URL may not carry a password, a signature or any other query, since URLs are recorded with each run.',
      'Leave it out, and give the worker its credentials in AWS_* or AZURE_STORAGE_* variables.',
    );
  }
  return url;
}
