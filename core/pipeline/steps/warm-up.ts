import { catalogZone } from '../../flights/airports/catalog';
import { standardOffset } from '../../flights/airports/clock';

/** Loads what the main thread would otherwise load between steps, with the other cores waiting. */
export async function warmUpSteps(): Promise<void> {
  standardOffset(catalogZone('JFK')?.zone ?? 'UTC', 0);
  await Promise.all([import('./all'), import('../../model/logistic/fit'), import('../../model/evaluation/compare')]);
}
