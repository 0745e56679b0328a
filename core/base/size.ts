export const SIZE_EXAMPLES = '512MiB or 20GB';

/** Bytes in `512MiB`, `1.5 GB` or `2g`. A bare letter is a power of 1024, as for Docker. */
export function parseSize(text: string): number | undefined {
  const match = /^(\d+(?:\.\d+)?)\s*(?:b|([kmgt])(ib|i|b)?)?$/i.exec(text.trim());
  if (!match) return undefined;
  const [, amount, prefix, unit] = match;
  const power = prefix ? 'kmgt'.indexOf(prefix.toLowerCase()) + 1 : 0;
  return Math.round(Number(amount) * (unit?.toLowerCase() === 'b' ? 1000 : 1024) ** power);
}

export function formatSize(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return power ? `${(bytes / 1024 ** power).toFixed(1)} ${'KMGT'[power - 1]}iB` : `${bytes} B`;
}
