import { createHash, timingSafeEqual } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { InputError, codeOf } from '../../core/base/errors';

/** An empty one is refused, since it is more likely a secret that failed to arrive than a wish for none. */
export async function tokenOf(file: string | undefined, variable: string): Promise<string | undefined> {
  const unreadable = (error: unknown): never => {
    throw new InputError(`The token can't be read (${codeOf(error)}).`, 'Check --token-file.', { file });
  };
  const text = file === undefined ? process.env[variable] : await readFile(file, 'utf8').catch(unreadable);
  const token = text?.trim();
  if (token === undefined || /^[!-~]+$/.test(token)) return token;
  const problem = `${file === undefined ? variable : 'The token'} is empty, or has spaces or letters beyond ASCII.`;
  throw new InputError(problem, 'Give one such as `openssl rand -hex 32` prints.', { file });
}

export const bearerOf = (authorization = ''): string => /^Bearer +(.+)$/i.exec(authorization)?.[1] ?? '';

const digestOf = (text: string): Buffer => createHash('sha256').update(text).digest();

/** Digests are compared, so that not even the token's length shows in the time. */
export const isToken = (given: string, token: string): boolean => timingSafeEqual(digestOf(given), digestOf(token));
