import { OUTCOME } from './outcome';

export const RECIPE_NAMES = ['classic', 'forecast', 'live'] as const;
export const ALIGNMENTS = ['utc', 'legacy'] as const;

export type RecipeName = (typeof RECIPE_NAMES)[number];
export type Alignment = (typeof ALIGNMENTS)[number];

/** The settings that decide what a joined row is. A model can score only rows that were joined with its own. */
export interface JoinSettings {
  recipe: RecipeName;
  /** Hours before departure at which features stop. */
  lead: number;
  align: Alignment;
  /** Absent for ArrDel15. */
  outcome?: string;
  /** Columns of the flights files to carry, and those of them that are known in advance, with commas between them. */
  columns?: string;
  known?: string;
}

/** Only these settings, out of anything that has them. Defaults are left out, as released files and cache keys have none. */
export const joinSettingsOf = ({ recipe, lead, align, outcome, columns, known }: JoinSettings): JoinSettings => ({
  recipe,
  lead,
  align,
  ...(outcome && outcome !== OUTCOME && { outcome }),
  ...(columns && { columns }),
  ...(known && { known }),
});
