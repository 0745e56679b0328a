/** Whether a spreadsheet would run this cell of a CSV file as a formula. A number with a sign is none. */
export const isFormula = (text: string): boolean =>
  /^[\s\p{Cc}]*[=+@＝＋＠－-]|^[\t\r]/u.test(text) && !/^[+-](\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text);
