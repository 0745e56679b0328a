/** The codes of the airlines that have reported to BTS, by the first words of their names. */
const CODES: Record<string, string> = {
  'Air Wisconsin': 'ZW',
  AirTran: 'FL',
  Alaska: 'AS',
  Allegiant: 'G4',
  Aloha: 'AQ',
  'America West': 'HP',
  American: 'AA',
  'American Eagle': 'MQ',
  ATA: 'TZ',
  'Atlantic Southeast': 'EV',
  'Cape Air': '9K',
  'Capital Cargo': 'PT',
  Comair: 'OH',
  Commutair: 'C5',
  Compass: 'CP',
  Continental: 'CO',
  Delta: 'DL',
  Eastern: 'EA',
  Empire: 'EM',
  Endeavor: '9E',
  Envoy: 'MQ',
  ExpressJet: 'EV',
  Frontier: 'F9',
  GoJet: 'G7',
  Hawaiian: 'HA',
  Horizon: 'QX',
  Independence: 'DH',
  JetBlue: 'B6',
  Mesa: 'YV',
  Northwest: 'NW',
  Peninsula: 'KS',
  Pinnacle: '9E',
  PSA: 'OH',
  Republic: 'YX',
  SkyWest: 'OO',
  Southwest: 'WN',
  Spirit: 'NK',
  'Sun Country': 'SY',
  'Trans States': 'AX',
  'Trans World': 'TW',
  United: 'UA',
  'US Airways': 'US',
  'Virgin America': 'VX',
};

const wordsOf = (text: string): string => `${text.toLowerCase().replace(/[^a-z0-9]+/g, ' ')} `;
/** Longest first, so that American Eagle isn't taken for American. */
const STARTS = Object.entries(CODES)
  .map(([name, code]) => [wordsOf(name), code])
  .sort(([one], [other]) => other.length - one.length);

/** IATA's or ICAO's, perhaps with the number that BTS adds to a code that has had several owners. */
export const isCarrierCode = (text: string): boolean => /^\w{2,3}( \(\d\))?$/.test(text);

/** The code that an airline's name stands for: the one that BTS writes after it, or else the one that we know. */
export function codeOfAirline(name: string): string | undefined {
  const written = /: (\w{2,3}(?: \(\d\))?)$| \(([A-Z\d]{2})\)$/.exec(name);
  if (written) return written[1] ?? written[2];
  const words = wordsOf(name);
  const [start, code] = STARTS.find(([known]) => words.startsWith(known)) ?? [];
  // Delta Connection and Alaska Seaplanes are other airlines.
  return start && /^( *$|air|inc|corp|co |llc|aka|international|enterprises)/.test(words.slice(start.length))
    ? code
    : undefined;
}
