// Rewrites the many ways to spell a time into those that `parseMoment` reads.
import { EPOCH } from './dates';
import { isMissing, parseNumber } from './numbers';

type Rule = [pattern: RegExp, replacement: string];

const RULES: Rule[] = [
  // 2024年7月16日 下午3时05分, and its Japanese and Korean kin.
  [/(\d{4}) ?[年년.] ?(\d\d?) ?[月월.] ?(\d\d?) ?(?:[日号일]|\.(?= |$)) ?/, '$1-$2-$3 '],
  [/(\d) ?[时時点시] ?(\d\d) ?[分분]?(?: ?(\d\d) ?[秒초])?/, '$1:$2:$3'],
  [/(?<=\d:\d\d):(?!\d)/, ''],
  [/(?:上午|凌晨|午前|오전) ?([\d:]+)/, '$1 AM'],
  [/(?:下午|晚上|午後|오후) ?([\d:]+)/, '$1 PM'],
  // Java's Tue Jul 16 08:40:00 CST 2024.
  [/^([a-z]{3} [a-z]{3} +\d\d?) (\d\d:.+) (\d{4})$/i, '$1 $3 $2'],
  // SAS's 16JUL2024:08:40:00.
  [/^(\d\d?[a-z]{3}\d{2,4}):(?=\d\d?:)/i, '$1 '],
  // 8:40 h, 8:40 Uhr and 0840L.
  [/(?<=\d\d) ?(?:h|hs|hrs?|uhr|l|lt|local)\.?$/i, ''],
  [/(?<=^|[ T])(\d\d?) ?h ?(\d\d)(?: ?m(?:in)?)?$/i, '$1:$2'],
  // After a date, hhmm and hh.mm can only be the time.
  [
    /^(\d{8}|\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\w+[-/.]\d+|\d\d?[a-z]{3}\d+)[ T](\d\d?)\.?(\d\d)(?=$|Z$|[+-]\d)/i,
    '$1 $2:$3',
  ],
  [
    /^(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\w+[-/.]\d+|\d{8})[ T](\d\d?)\.?(\d\d)\.?(\d\d)(?=$|Z$|[+-]\d)/i,
    '$1 $2:$3:$4',
  ],
  // A timetable's 06:15+1 lands the next day, which the departure tells too. It is no offset.
  [/^(\d\d?:?\d\d(?: ?[ap]m)?) ?\(?[+-][12](?: ?d(?:ays?)?)?\)?$/i, '$1'],
];

const USUAL = /^(\d*|(\d{4}-\d\d-\d\d[T ])?\d\d?:\d\d(:\d\d)?Z?)$/;
/** Seconds since 1970 as pandas, R or a spreadsheet writes that number. A spreadsheet's 1.72E+09 has lost its digits. */
const FLOATING_EPOCH =
  /^\d{9,19}[.,]\d+$|^\d[.,]\d*e\+(0?[89]|1[258])$|^\d[.,]\d{9,}E\+\d+$|^\d{1,3}([,. '’]\d{3}){3,4}([.,]0+)?$/;

function wholeEpoch(text: string): string {
  const [whole] = /^\d{9,}(?=[.,])/.exec(text) ?? [];
  const value = whole ? undefined : parseNumber(text, /^\d+\.\d{3}\.|,\d*e/i.test(text));
  return whole ?? (value ? String(Math.floor(value)) : text);
}

/** A date, a time or both in the usual spelling, as far as one cell tells. */
export function usualSpelling(text: string): string {
  if (USUAL.test(text) || text.length > 80) return text;
  if (FLOATING_EPOCH.test(text)) return wholeEpoch(text);
  return RULES.reduce((before, [pattern, replacement]) => before.replace(pattern, replacement), text).trim();
}

const OFFSET = /(?<=\d:\d\d([.,]\d+)?( ?[ap]m)?|\d{4}(?=Z)) ?(Z|UTC|GMT|(UTC|GMT)? ?[+-]\d\d?(:?\d\d)?)$/i;
const DOTTED = /^([01]?\d|2[0-4])[.,]([0-5]\d)$/;
const DAY_SHARE = /^(0?[.,]\d+|\d[.,]\d+E-0?\d|0)$/;

function fromDayShare(text: string): string {
  const minutes = Math.round(1440 * Number(text.replace(',', '.')));
  return DAY_SHARE.test(text) ? `${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, '0')}` : text;
}

/** The same for a column of times, whose other cells tell what `8.40` and a spreadsheet's `0.3611` are. */
export function clockSpelling(sample: readonly string[], ignoreOffsets = false): (text: string) => string {
  const texts = sample.filter((text) => !isMissing(text));
  const isAll = (pattern: RegExp, proof: RegExp): boolean =>
    texts.every((text) => pattern.test(text)) && texts.some((text) => proof.test(text));
  if (isAll(DAY_SHARE, /\d{4}/)) return fromDayShare;
  // Quarters and tenths alone could be decimal hours.
  if (isAll(DOTTED, /[.,][0134][1-9]$/)) return (text) => text.replace(DOTTED, '$1:$2');
  return ignoreOffsets ? (text) => usualSpelling(text).replace(OFFSET, '') : usualSpelling;
}

/** A flight's times count in whole minutes, as BTS's do. Only a last half second, which is a rounding error, counts on. */
export function withoutSeconds(text: string): string {
  if (text.length < 7) return text;
  const [, seconds] = EPOCH.exec(text) ?? [];
  if (seconds) return String(Number(seconds) - (Number(seconds) % 60));
  return text
    .replace(/^((?:19|20)\d{6}T?\d{4})[0-5]\d(?=Z?$)/, '$1')
    .replace(/(?<![:\d])(\d\d?:\d\d):(?!59[.,][5-9]|00(?![.,]))[0-5]\d([.,]\d+)?/, '$1:00');
}
