import type { Context } from 'hono';
import { InputError } from '../../core/base/errors';
import { isRecord } from '../../core/base/json';

export async function bodyOf({ req }: Context): Promise<Record<string, unknown>> {
  const body: unknown = await req.json().catch(() => undefined);
  if (isRecord(body)) return body;
  throw new InputError('The body is not a JSON object.', '');
}

export const textOf = (value: unknown): string | undefined => (typeof value === 'string' && value) || undefined;
