/** A code that passed from one airline to another has a name for each, with the last year in which it reported. */
type Holders = string | [earlier: string, until: number, later: string];

/** The airlines that have reported to BTS since 1987, by their code there. */
const AIRLINES = new Map<string, Holders>(
  Object.entries({
    '9E': ['Pinnacle Airlines', 2012, 'Endeavor Air'],
    AA: 'American Airlines',
    AQ: 'Aloha Airlines',
    AS: 'Alaska Airlines',
    AX: 'Trans States Airlines',
    B6: 'JetBlue Airways',
    C5: 'CommuteAir',
    CO: 'Continental Airlines',
    CP: 'Compass Airlines',
    DH: ['Atlantic Coast Airlines', 2003, 'Independence Air'],
    DL: 'Delta Air Lines',
    EA: 'Eastern Air Lines',
    EM: 'Empire Airlines',
    EV: ['Atlantic Southeast Airlines', 2011, 'ExpressJet Airlines'],
    F9: 'Frontier Airlines',
    FL: 'AirTran Airways',
    G4: 'Allegiant Air',
    G7: 'GoJet Airlines',
    HA: 'Hawaiian Airlines',
    HP: 'America West Airlines',
    MQ: ['American Eagle Airlines', 2013, 'Envoy Air'],
    NK: 'Spirit Airlines',
    NW: 'Northwest Airlines',
    OH: ['Comair', 2012, 'PSA Airlines'],
    OO: 'SkyWest Airlines',
    PA: 'Pan Am',
    PI: 'Piedmont Aviation',
    PS: 'Pacific Southwest Airlines',
    PT: 'Piedmont Airlines',
    QX: 'Horizon Air',
    SY: 'Sun Country Airlines',
    TW: 'Trans World Airlines',
    TZ: 'ATA Airlines',
    UA: 'United Airlines',
    US: 'US Airways',
    VX: 'Virgin America',
    WN: 'Southwest Airlines',
    XE: 'ExpressJet Airlines',
    YV: 'Mesa Airlines',
    YX: 'Republic Airways',
    ZW: 'Air Wisconsin',
  } satisfies Record<string, Holders>),
);

/** The airline that had this code in that year, by default the latest. An unknown code is its own name. */
export function airlineName(code: string, year = Infinity): string {
  const holders = AIRLINES.get(code) ?? code;
  return typeof holders === 'string' ? holders : holders[year <= holders[1] ? 0 : 2];
}
