import type { Inputs } from '../../engine/store/workspace';
import type { TableMapping } from '../../flights/sources/mapping/mapping';

/** What the files of the option `mapping` say, in order. */
export async function mappingsAt(
  pattern: string | undefined,
  inputs: Inputs,
  signal: AbortSignal,
): Promise<TableMapping[] | undefined> {
  if (pattern === undefined) return undefined;
  const { readMapping } = await import('../../flights/sources/mapping/parse');
  const mappings: TableMapping[] = [];
  for (const file of await inputs.list(pattern, 'mapping', signal)) {
    mappings.push(...(await inputs.withFile(file, (path) => readMapping(path, file.path), signal)));
  }
  return mappings;
}

/** A mapping that no file took was probably meant for one, which has then been read without it. */
export function unusedMappings(
  mappings: readonly TableMapping[],
  used: readonly (TableMapping | undefined)[],
): string[] {
  const placeOf = ({ place }: TableMapping): string => `${place.file}, line ${place.line}`;
  const taken = new Set(used.map((mapping) => mapping && placeOf(mapping)));
  return mappings
    .filter((mapping) => !taken.has(placeOf(mapping)))
    .map((mapping) => `${placeOf(mapping)}: This mapping fits no file of ${mapping.kind}, so it had no effect.`);
}
