import type { Lookups } from '../../airports/lookups';
import type { Evidence } from './checked';
import { strayRows } from './strays';
import { wrongClocks } from './warmth';

export interface Suspicion {
  /** The file's. */
  name: string;
  line?: number;
  text: string;
}

/** The checks that need all the files of a kind, or the look-up tables. They read no file. */
export function checkTogether(
  files: readonly ({ name: string; layout: string } & Evidence)[],
  kind: 'flights' | 'weather',
  lookups: Lookups,
): Suspicion[] {
  const sampled = files.flatMap(({ name, layout, warmth }) => (warmth ? { name, layout, warmth } : []));
  return [...strayRows(files, kind === 'flights' ? 'flight' : 'report'), ...wrongClocks(sampled, lookups)];
}
