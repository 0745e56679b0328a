import { joinSettingsFor, recipeOf } from '../../flights/features/recipes';
import { ALWAYS_NEEDED, type Need } from '../../flights/sources/flights/needs';
import { requiredColumnsOf } from '../../model/formula/check';
import type { RunOptions } from '../options/options';

/** Flights that are only to be scored need not have flown yet. */
export type FlightOptions = RunOptions & { outcomes?: 'optional' };

/** What a run with these options needs of every flights file. */
export async function needsOf(options: FlightOptions): Promise<Need[]> {
  const used = await requiredColumnsOf(recipeOf(options).formula, options);
  const wanted: Partial<Record<Need, boolean>> = {
    carrier: used.includes('Carrier'),
    arrival: used.includes('CRSArrTime'),
    outcome: options.outcomes !== 'optional' && joinSettingsFor(options).outcome !== 'Cancelled',
  };
  return [...ALWAYS_NEEDED, ...(Object.keys(wanted) as Need[]).filter((need) => wanted[need])];
}
