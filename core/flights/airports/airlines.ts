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

/** IATA's and ICAO's codes of those that still fly or merged lately, and of large airlines abroad. */
const CODE_PAIRS =
  `9E-EDV AA-AAL AS-ASA B6-JBU C5-UCA CO-COA DL-DAL EV-ASQ F9-FFT FL-TRS G4-AAY G7-GJS HA-HAL HP-AWE MQ-ENY NK-NKS
  NW-NWA OH-JIA OO-SKW PT-PDT QX-QXE SY-SCX UA-UAL US-USA VX-VRD WN-SWA YV-ASH YX-RPA ZW-AWI AC-ACA AD-AZU AF-AFR AM-AMX BA-BAW
  CA-CCA CZ-CSN EK-UAE FR-RYR G3-GLO HU-CHH IB-IBE JJ-TAM JL-JAL KL-KLM LA-LAN LH-DLH MU-CES NH-ANA QF-QFA QR-QTR TK-THY TP-TAP
  U2-EZY UX-AEA VY-VLG WS-WJA 3U-CSC 6E-IGO`
    .split(/\s+/)
    .map((pair) => pair.split('-'));

/** ICAO's code for IATA's, or the reverse, if it is known. */
export const otherCodesOfAirline = (code: string): string[] =>
  CODE_PAIRS.find((pair) => pair.includes(code))?.filter((other) => other !== code) ?? [];

/** The airline that had this code in that year, by default the latest. An unknown code is its own name. */
export function airlineName(code: string, year = Infinity): string {
  const holders = AIRLINES.get(code) ?? code;
  return typeof holders === 'string' ? holders : holders[year <= holders[1] ? 0 : 2];
}
