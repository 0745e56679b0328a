import { partsOf, type Day } from '../../../base/calendar';
import { InputError } from '../../../base/errors';
import { parseMoment, type DateOrder, type Moment } from '../cells/dates';
import { DAY_MINUTES } from '../cells/clock';
import { parseZoneName } from '../cells/zones';
import { Columns } from './columns';
import { sampleOf, type Table } from './table';

/** Other columns that say something about a row's date. */
export type DateHints = Partial<Record<keyof ReturnType<typeof partsOf>, number>>;

/** Reads a cell of the date column. */
export type ParseDate = (text: string) => (Pick<Moment, 'minutes' | 'offset' | 'ambiguity'> & { day: Day }) | undefined;

/** The order that most rows call for, in the first block that has any which fit only one. */
async function evidenceIn(table: Table, column: number, hints: DateHints): Promise<DateOrder | undefined> {
  const columns = new Columns(table);
  const [mdy, dmy] = (['mdy', 'dmy'] as const).map((order) =>
    columns.numbers(column, (text) => parseMoment(text)?.[order] ?? NaN),
  );
  const stated = Object.entries(hints).flatMap(([part, at]) =>
    at === undefined ? [] : [{ part: part as keyof DateHints, values: columns.numbers(at, columns.number) }],
  );
  const fits = (day: Day, row: number): boolean =>
    !Number.isNaN(day) && stated.every(({ part, values }) => partsOf(day)[part] === values[row]);
  let lead = 0;
  for await (const { rows } of columns.blocks()) {
    for (let row = 0; row < rows; row++) {
      if (Number.isNaN(mdy[row]) !== Number.isNaN(dmy[row])) lead += Number.isNaN(dmy[row]) ? 1 : -1;
      else if (stated.length && mdy[row] !== dmy[row])
        lead += Number(fits(mdy[row], row)) - Number(fits(dmy[row], row));
    }
    // A slip or two mustn't decide for a file that has more to say.
    if (Math.abs(lead) >= 20) break;
  }
  return lead > 0 ? 'mdy' : lead < 0 ? 'dmy' : undefined;
}

/**
 * Settles whether a column's dates have the day or the month first: by the file's own evidence, else by `given`, else
 * by a spelling that has only one use. Otherwise the parser refuses the file at the first date that could be either.
 */
export async function dateParser(
  table: Table,
  column: number,
  given: DateOrder | undefined,
  hints: DateHints = {},
): Promise<ParseDate> {
  const moments = sampleOf(table, column).flatMap((text) => parseMoment(text) ?? []);
  const doubtful = moments.filter(({ mdy, dmy, usual }) => mdy !== dmy || usual);
  const usual = doubtful[0]?.usual;
  // BTS's own spelling is the common case, and not worth a second reading of the file.
  const isBts = usual === 'mdy' && given !== 'dmy' && doubtful.every(({ mdy }) => mdy !== undefined);
  const yearLast = doubtful.length || sampleOf(table, column).some((text) => /^\d\d?[-/]\d\d?[-/]/.test(text));
  const order = isBts ? 'mdy' : ((yearLast ? await evidenceIn(table, column, hints) : undefined) ?? given ?? usual);
  const clocks = moments.some(({ zone }) => zone) ? (await import('../cells/zone-clock')).ZoneClock : undefined;
  return (text) => {
    const moment = parseMoment(text);
    if (!moment) return undefined;
    const { mdy, dmy } = moment;
    const chosen = order ?? (mdy === undefined ? 'dmy' : dmy === undefined || mdy === dmy ? 'mdy' : moment.usual);
    if (!chosen || (moment.yearInDoubt && !given)) {
      throw new InputError(
        `${table.header.names[column]} has dates such as ${text}, and nothing in the file says whether the day or the month comes first.`,
        'Set date-order to mdy (month first) or dmy (day first), or write the dates as 2024-01-31.',
        { file: table.name },
      );
    }
    const day = moment[chosen];
    if (day === undefined) return undefined;
    const { minutes, offset, ambiguity, zone } = moment;
    if (!zone) return { day, minutes, offset, ambiguity };
    const clock = parseZoneName(zone) && clocks?.of(zone);
    return clock ? { day, minutes, offset: clock.offsetsOf(day * DAY_MINUTES + minutes)[0] } : undefined;
  };
}
