/** Hours ahead of UTC, by the names that clocks have. */
// prettier-ignore
const HOURS = new Map(
  Object.entries({
    UTC: 0, GMT: 0, AST: -4, ADT: -3, EDT: -4, EST: -5, CDT: -5, CST: -6, MDT: -6, MST: -7, PDT: -7, PST: -8,
    AKDT: -8, AKST: -9, HST: -10, BRT: -3, BRST: -2, ART: -3, WET: 0, WEST: 1, BST: 1, CET: 1, CEST: 2, EET: 2,
    EEST: 3, MSK: 3, SAST: 2, GST: 4, PKT: 5, IST: 5.5, ICT: 7, WIB: 7, HKT: 8, SGT: 8, JST: 9, KST: 9, AWST: 8,
    ACST: 9.5, ACDT: 10.5, AEST: 10, AEDT: 11, NZST: 12, NZDT: 13,
  }),
);

/** An airline there may keep all its times by its head office's clock. */
const AMERICAS = /^(America|US|Canada|Mexico|Atlantic)\/|Honolulu|^[A-Z]ST\d/;

/**
 * The abbreviations with several meanings, and the zones in which each holds. Offsets couldn't tell them apart:
 * New York's in summer is that of Cuba's CDT, and London's that of Ireland's IST.
 */
// prettier-ignore
const AMBIGUOUS: [name: string, ...meanings: [hours: number, zones: RegExp][]][] = [
  ['AST', [3, /Riyadh|Baghdad|Kuwait|Qatar|Bahrain|Aden/], [-4, AMERICAS]],
  ['CDT', [-4, /Havana|Cuba/], [-5, AMERICAS]],
  ['CST', [8, /Shanghai|Chongqing|Harbin|Urumqi|Taipei|Maca[ou]|Hong_Kong|PRC|ROC/], [-5, /Havana|Cuba/], [-6, AMERICAS]],
  ['PST', [8, /Manila/], [-8, AMERICAS]],
  ['BST', [6, /Dhaka|Dacca/], [1, /^Europe\/|^GB/]],
  ['IST', [5.5, /Kolkata|Calcutta|Colombo/], [2, /Jerusalem|Tel_Aviv|Israel/], [1, /Dublin|Eire/]],
];

/** Its usual minutes ahead of UTC and, if it has other meanings, a number above 0 that `meaningsOf` takes. */
export function abbreviated(name: string): { offset: number; ambiguity?: number } | undefined {
  const hours = HOURS.get(name);
  if (hours === undefined) return undefined;
  return { offset: 60 * hours, ambiguity: AMBIGUOUS.findIndex(([one]) => one === name) + 1 || undefined };
}

export function meaningsOf(ambiguity: number): { name: string; meanings: [hours: number, zones: RegExp][] } {
  const [name, ...meanings] = AMBIGUOUS[ambiguity - 1];
  return { name, meanings };
}

/** Why a row is rejected where none of the meanings holds. */
export const unclearZone = (ambiguity: number): string =>
  `${meaningsOf(ambiguity).name} names several time zones, and none is this place's: give the zone, or an offset such as +02:00`;
