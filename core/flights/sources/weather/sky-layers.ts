import { NO_CEILING } from '../records/records';
import { isCeiling, isUnreported } from './codes';
import type { ReportColumns } from './columns';
import type { Convert } from './units';

/** Feet to the lowest ceiling, from a column of cover and one of height for each layer, lowest first. */
export function ceilingOfLayers(
  columns: ReportColumns,
  names: readonly (readonly [cover: string, height: string])[],
  toFeet?: Convert,
): Float64Array | undefined {
  const layers = names.flatMap(([coverName, heightName]) => {
    const cover = columns.coded(coverName, (text) => (isUnreported(text) ? NaN : Number(isCeiling(text))));
    return cover ? [{ cover, height: columns.reading(heightName, toFeet) }] : [];
  });
  if (!layers.length) return undefined;
  return columns.derive((row) => {
    for (const { cover, height } of layers) if (cover[row]) return height?.[row] ?? NaN;
    return Number.isNaN(layers[0].cover[row]) ? NaN : NO_CEILING;
  });
}
