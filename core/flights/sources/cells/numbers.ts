/** Reads a cell's text: a number, NaN where the cell says that there is none, or undefined where it makes no sense. */
export type Parse = (text: string) => number | undefined;

/** How R, pandas, SQL and spreadsheets write a missing value. */
export const isMissing = (text: string): boolean =>
  /^(|na|n\/a|#n\/a|nan|nat|null|none|<na>|\\n|[-.?–—]|--(:--)?)$/i.test(text);

function withPoint(text: string, decimalComma: boolean): string {
  const plain = text
    .replace(/^[−–]/, '-')
    .replace(/^\((.+)\)$|^([^-]+)-$/, '-$1$2')
    .replace(/(?<=\d)[\s'’_](?=\d{3}(?!\d))/g, '');
  const commaGroups = /^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(plain);
  const pointGroups = /^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$/.test(plain);
  // 1,015 or 1.015 is what the file's other numbers make it. A second mark settles it either way.
  const settled = plain.split(/[.,]/).length > 2;
  if (commaGroups && (settled || !decimalComma)) return plain.replaceAll(',', '');
  return (pointGroups && (settled || decimalComma) ? plain.replaceAll('.', '') : plain).replace(',', '.');
}

/** Unlike `Number`, it doesn't take a space for 0, nor `0x1F` or `Infinity` for a number. */
export function parseNumber(text: string, decimalComma = false): number | undefined {
  if (/^-?\d{1,15}$/.test(text) || (!decimalComma && /^-?\d{1,15}\.\d+$/.test(text))) return Number(text);
  if (isMissing(text)) return NaN;
  if (text.length > 40) return undefined;
  const plain = withPoint(text, decimalComma);
  return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,2})?$/i.test(plain) ? Number(plain) : undefined;
}

/** A parser whose numbers are then changed. What is missing or senseless stays so. */
export function mapped(parse: Parse, change: (value: number) => number | undefined): Parse {
  return (text) => {
    const value = parse(text);
    return value === undefined || Number.isNaN(value) ? value : change(value);
  };
}

/** A parser for a cell that can't be left empty. */
export function required(parse: Parse): Parse {
  return (text) => {
    const value = parse(text);
    return Number.isNaN(value) ? undefined : value;
  };
}

export const wholeBetween = (parse: Parse, low: number, high: number): Parse =>
  mapped(parse, (value) => (Number.isInteger(value) && value >= low && value <= high ? value : undefined));

/** 0 or 1. */
export function parseFlag(text: string): number | undefined {
  if (/^(true|t|yes|y|wahr|vrai|verdadei?ro|s[ií]|sim|是)$/i.test(text)) return 1;
  if (/^(false|f|no|n|falsch|faux|falso|n[aã]o|否)$/i.test(text)) return 0;
  return wholeBetween(parseNumber, 0, 1)(text);
}

/** Degrees of latitude or longitude, which never have thousands. */
export function parseDegrees(text: string): number {
  const degrees = parseNumber(text.replace(',', '.')) ?? NaN;
  return Math.abs(degrees) <= 180 ? degrees : NaN;
}

/** The digits of an id or a time that a spreadsheet or pandas has made a number of, such as `12478.0` or `12,478`. */
export function digitsOf(text: string, decimalComma = false): string | undefined {
  if (/^\d+$/.test(text)) return text;
  // 1E5 is an airfield's code: a number's exponent has a sign.
  const value = /e\d/i.test(text) ? undefined : parseNumber(text, decimalComma);
  return value !== undefined && Number.isSafeInteger(value) && value >= 0 ? String(value) : undefined;
}
