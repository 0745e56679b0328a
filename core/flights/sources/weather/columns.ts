import { InputError } from '../../../base/errors';
import { LIMITS } from '../bytes/limits';
import { DAY_MINUTES } from '../cells/clock';
import { parseMoment, type DateOrder } from '../cells/dates';
import { mapped, parseDegrees, type Parse } from '../cells/numbers';
import { parseCallSign, parseStation } from '../cells/stations';
import { Columns, type Factor, type OnNonsense } from '../table/columns';
import { dateParser } from '../table/date-order';
import type { Spellings } from '../table/header';
import { sampleOf } from '../table/table';
import { isUnreported, type Phenomenon } from './codes';
import type { Reports } from './layout';
import { isPossible } from './ranges';
import { TRACE, relativeHumidity, type Convert } from './units';

type Values = Float64Array | undefined;

/** What the weather layouts ask for, over and over. A reading whose column is absent is undefined. */
export class ReportColumns extends Columns {
  /** Readings of the block that make no sense. They are missing, and their reports are kept. */
  readonly doubts: [row: number, reason: string][] = [];
  private readonly doubt: OnNonsense = (row, reason) => void this.doubts.push([row, reason]);

  /** A number, of which `M` is none, `1.75V` is variable and `12s` is suspect. */
  readonly measure: Parse = (text) => {
    if (isUnreported(text) || /^[-+\d.,VT]*s$/i.test(text)) return NaN;
    return this.number(text.replace(/(?<=\d)V$/i, ''));
  };

  station(spellings: Spellings): Factor {
    return this.factor(this.need(spellings, 'the station'), parseStation, LIMITS.stations);
  }

  /** Minutes since 1970, from a date and time. An offset in the text counts only on the UTC clock. */
  async moment(spellings: Spellings, clock: 'utc' | 'local standard', order?: DateOrder): Promise<Float64Array> {
    const column = this.need(spellings, 'the time');
    const { header, name: file } = this.table;
    const sample = sampleOf(this.table, column);
    // Taken as made at midnight, a day's reports would be known before they were made.
    if (sample.length && sample.every((text) => /^[^:]{0,10}$/.test(text) && parseMoment(text)?.minutes === 0)) {
      const problem = `${header.names[column]} has dates such as ${sample[0]}, without the time of day.`;
      throw new InputError(problem, 'Give the file as it was downloaded, or save it with its times.', { file });
    }
    const hints = { month: header.find('Month'), date: header.find('Day') };
    const parse = await dateParser(this.table, column, order, hints);
    return this.numbers(column, (text) => {
      const moment = parse(text);
      return moment && moment.day * DAY_MINUTES + moment.minutes - (clock === 'utc' ? (moment.offset ?? 0) : 0);
    });
  }

  coded(spellings: Spellings, parse: Parse): Values {
    const column = this.table.header.find(spellings);
    return column === undefined ? undefined : this.numbers(column, parse, this.doubt);
  }

  reading(spellings: Spellings, convert?: Convert): Values {
    return this.coded(spellings, convert ? mapped(this.measure, convert) : this.measure);
  }

  /** A gust or an amount of rain, which reports leave out when there is none. `T` is a trace. */
  amount(spellings: Spellings, convert: Convert = (value) => value, none = /^(|na|nan|null)$/i): Values {
    const parse = mapped(this.measure, convert);
    return this.coded(spellings, (text) => (none.test(text) ? 0 : /^t$/i.test(text) ? TRACE : parse(text)));
  }

  /** The largest value among those of the columns that are there. */
  largest(columns: Values[]): Values {
    const present = columns.filter((values) => values !== undefined);
    if (present.length < 2) return present[0];
    return this.derive((row) => {
      let most = NaN;
      for (const values of present) if (values[row] > most || Number.isNaN(most)) most = values[row];
      return most;
    });
  }

  presentWeather(read: (phenomenon: Phenomenon) => Values[]): Pick<Reports['readings'], Phenomenon> {
    return { Thunder: this.largest(read('Thunder')), Snow: this.largest(read('Snow')) };
  }

  humidity(temperature: Values, dewPoint: Values): Values {
    if (!temperature || !dewPoint) return undefined;
    return this.derive((row) => {
      const possible = isPossible('DryBulbCelsius', temperature[row]) && isPossible('DewPointCelsius', dewPoint[row]);
      return possible ? relativeHumidity(temperature[row], dewPoint[row]) : NaN;
    });
  }

  /** Where the station is and what it is called, as far as the file says. */
  place(callSign: Spellings = []): Pick<Reports, 'callSign' | 'latitude' | 'longitude'> {
    const column = this.table.header.find(callSign);
    return {
      latitude: this.coded(['LATITUDE', 'lat'], parseDegrees),
      longitude: this.coded(['LONGITUDE', 'lon'], parseDegrees),
      callSign:
        column === undefined ? undefined : this.factor(column, (text) => parseCallSign(text) ?? null, LIMITS.stations),
    };
  }

  /** Leaves out the summaries of days and months, which are no reports. */
  skipSummaries(spellings: Spellings): void {
    const summary = this.coded(spellings, (text) => Number(/^SO[DM]$/i.test(text)));
    this.each((rows) => {
      for (let row = 0; summary && row < rows; row++) if (summary[row]) this.skip(row);
    });
  }
}
