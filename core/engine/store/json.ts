import { MachineError } from '../../base/errors';
import type { Condition, Store } from './store';

/** A document and the tag that a conditional write of it needs. */
export async function readTaggedJson<T>(store: Store, key: string): Promise<{ value: T; tag: string } | undefined> {
  const object = await store.read(key);
  if (!object) return undefined;
  try {
    return { value: JSON.parse(new TextDecoder().decode(object.bytes)) as T, tag: object.tag };
  } catch {
    throw new MachineError(`${store.locate(key)} is damaged: it is not JSON.`, 'Restore it, or remove it.');
  }
}

export async function readJson<T>(store: Store, key: string): Promise<T | undefined> {
  return (await readTaggedJson<T>(store, key))?.value;
}

export const jsonBytes = (value: unknown): Buffer => Buffer.from(`${JSON.stringify(value ?? null)}\n`);

/** Resolves to false if the condition did not hold. */
export function writeJson(store: Store, key: string, value: unknown, condition?: Condition): Promise<boolean> {
  return store.write(key, jsonBytes(value), condition);
}
