// The codes of aviation weather reports, which most layouts pass on as they are.
import { isMissing, type Parse } from '../cells/numbers';
import { NO_CEILING } from '../records/records';

export const isUnreported = (text: string): boolean => /^(m|\*+)$/i.test(text) || isMissing(text);

/** Broken or overcast, or the sky is hidden. */
export const isCeiling = (cover: string): boolean => /^(BKN|OVC|VV)/i.test(cover);

/** Feet to the lowest ceiling in `FEW020 BKN035` or `FEW:02 20 BKN:07 35`, whose heights are in units of `feet`. */
export function ceilingOf(feet: number): Parse {
  return (text) => {
    if (!/CLR|SKC|NSC|NCD|FEW|SCT|BKN|OVC|VV/i.test(text)) return NaN;
    const layer = /(?:BKN|OVC|VV)(?::\d\d(s?))?[\s-]*(\d+(?:[.,]\d+)?)?(s(?!C))?/i.exec(text);
    if (!layer) return NO_CEILING;
    const [, suspectCover, height = 'none', suspectHeight] = layer;
    return suspectCover || suspectHeight ? NaN : Number(height.replace(',', '.')) * feet;
  };
}

/** Thunder at the airport or near it, and falling snow: not snow that only blows or drifts. */
const PHENOMENA = { Thunder: /TS/i, Snow: /(?<!BL|DR)(SN|SG)/i };
export type Phenomenon = keyof typeof PHENOMENA;

/** 1 if present weather such as `-TSRA BR` has the phenomenon, and otherwise 0. */
export const mentions =
  (phenomenon: Phenomenon): Parse =>
  (text) =>
    Number(PHENOMENA[phenomenon].test(text));

/** The same in WMO's numbers: table 4677 for an observer (MW), 4680 for an automatic station (AW). */
export const WMO_CODES: Record<'MW' | 'AW', Record<Phenomenon, RegExp>> = {
  MW: { Thunder: /^(17|9[5-9])$/, Snow: /^(6[89]|7[0-578]|8[3-6])$/ },
  AW: { Thunder: /^9[0-6]$/, Snow: /^(6[78]|7[0-378]|8[5-7])$/ },
};

/** ISD's and GHCNh's quality codes for a value that is suspect or wrong. GHCNh may give several. */
export const isSuspect = (quality: string): boolean => /(^|;)\s*[2367](\.0)?\s*(;|$)/.test(quality);
