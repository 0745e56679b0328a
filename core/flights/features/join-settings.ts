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
}

/** Only these settings, out of anything that has them. */
export const joinSettingsOf = ({ recipe, lead, align }: JoinSettings): JoinSettings => ({ recipe, lead, align });
