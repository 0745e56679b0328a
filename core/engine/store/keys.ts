/** The key itself, if it stays inside its folder or prefix. */
export function checkKey(key: string): string {
  if (key.split('/').some((part) => /^\.{0,2}$|[\\\0]/.test(part))) {
    throw new Error(`${JSON.stringify(key)} can't name a file in a workspace`);
  }
  return key;
}

/** The same for the start of a key, which may be empty or end in `/`. */
export function checkPrefix(prefix: string): string {
  checkKey(`${prefix}x`);
  return prefix;
}
