import { daysOf } from '../../../base/calendar';
import type { Lookups } from '../../airports/lookups';
import { lookupsOf, rostersOf, type Airport } from '../../airports/roster';
import { StationMatcher } from '../../airports/stations';
import { checkTogether } from '../checks/across-files';
import { mergeLookups } from '../lookups/merge';
import type { Described, RawFacts } from './describe';

const lookupsIn = (described: Described[]): Lookups =>
  lookupsOf(mergeLookups(described.map((each) => each.lookups ?? {})));

/** Adds to each file's warnings what the checks find in all of them together. */
export function withChecks(described: Described[]): Described[] {
  const found = (['flights', 'weather'] as const).flatMap((kind) => {
    const files = described.flatMap(({ facts, evidence }) =>
      facts.kind === kind && evidence ? { name: facts.path, layout: facts.layout, ...evidence } : [],
    );
    return checkTogether(files, kind, lookupsIn(described));
  });
  return described.map(({ facts, ...rest }) => {
    if (!('warnings' in facts)) return { facts, ...rest };
    const own = found.filter(({ name }) => name === facts.path);
    const warnings = [...facts.warnings, ...own.map(({ line, text }) => (line ? `Line ${line}: ${text}` : text))];
    return { facts: { ...facts, warnings }, ...rest };
  });
}

/** Tells each flights file which of its airports these files would leave without weather, as a run would match them. */
export function withMatches(described: Described[]): RawFacts[] {
  const stations = described.flatMap(({ facts }) => (facts.kind === 'weather' ? facts.stations! : []));
  if (!stations.length) return described.map(({ facts }) => facts);
  const lookups = lookupsIn(described);
  const pieces = described.flatMap(({ piece }) => piece ?? []);
  const rosters = rostersOf({ sources: [{ pieces }] }, lookups);
  const matcher = new StationMatcher(stations, daysOf(pieces[0]?.month ?? '2000-01').from, lookups);
  const isServed = (airport: Airport): boolean => airport.zone !== undefined && matcher.linksOf(airport).length > 0;
  return described.map(({ facts, piece }) => {
    if (!piece) return facts;
    const served = rosters.get(piece.month)!.filter(isServed);
    const names = new Set(served.flatMap(({ name, aliases = [] }) => [name, ...aliases]));
    const bare = piece.airports.filter(({ id, code }) => !names.has(id ?? code!)).sort((a, b) => b.flights - a.flights);
    return { ...facts, withoutStation: [...new Set(bare.map(({ id, code }) => code ?? id!))] };
  });
}
