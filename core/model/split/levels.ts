import { someOf } from '../../base/wording';
import type { Description } from '../../flights/tables/outputs';
import { withLevels, type Condition } from '../formula/condition';
import { AIRPORT_COLUMNS } from '../predictor/naming';

/** The condition with its airports under all their names, and a warning for the values that no flight has. */
export function matchLevels(
  condition: Condition,
  { columns }: Description,
  airports: readonly { id?: string; code?: string }[],
): { where: Condition; warnings: string[] } {
  const unmatched = new Set<string>();
  const where = withLevels(condition, (name, level) => {
    const same = AIRPORT_COLUMNS.includes(name) ? airports.filter(({ id, code }) => [id, code].includes(level)) : [];
    const column = columns.find((it) => it.name === name);
    const known = column?.type === 'factor' ? column.levels : [];
    const others = same.flatMap(({ id, code }) => [id, code]);
    const levels = known.includes(level) ? [level] : known.filter((it) => others.includes(it));
    if (!levels.length) unmatched.add(`${name} ${JSON.stringify(level)}`);
    return levels;
  });
  return { where, warnings: unmatched.size ? [`No flight has ${someOf([...unmatched])}, which where names.`] : [] };
}
