import { InputError } from '../../../base/errors';
import { Levels } from '../../../frames/rows';
import { LIMITS } from '../bytes/limits';
import { mapped, parseDegrees, type Parse } from '../cells/numbers';
import { isRoundedId, parseCallSign, parseStation, stationAt } from '../cells/stations';
import type { Zone } from '../cells/zones';
import type { ReadSettings } from '../table/read-settings';
import { Columns, type Factor, type OnNonsense } from '../table/columns';
import type { Spellings } from '../table/header';
import { BLOCK_CAPACITY, sampleOf, type Table } from '../table/table';
import { isUnreported, type Phenomenon } from './codes';
import type { Reports, TimeColumns } from './layout';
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

  constructor(
    table: Table,
    readonly settings: Pick<ReadSettings, 'dateOrder' | 'zone' | 'ignoreOffsets'> = {},
  ) {
    super(table);
  }

  /** Each report's station. Where a spreadsheet has rounded the ids, its position stands in for it. */
  station(spellings: Spellings): Factor {
    const column = this.need(spellings, 'the station');
    const { latitude, longitude } = sampleOf(this.table, column).some(isRoundedId) ? this.place() : {};
    return latitude && longitude
      ? this.stationAt(latitude, longitude)
      : this.factor(column, parseStation, LIMITS.stations);
  }

  stationAt(latitude: Float64Array, longitude: Float64Array): Factor {
    const [values, levels] = [new Int32Array(BLOCK_CAPACITY), new Levels()];
    this.each((rows) => {
      for (let row = 0; row < rows; row++) {
        const placed = !Number.isNaN(latitude[row] + longitude[row]);
        values[row] = placed ? levels.codeOf(stationAt(latitude[row], longitude[row])) : -1;
        if (!placed) this.reject(row, 'it has neither a station nor a position');
      }
      if (levels.names.length <= LIMITS.stations) return;
      const problem = `It has more than ${LIMITS.stations} different positions, which is the limit.`;
      throw new InputError(problem, 'Check that the columns hold what their names say.', { file: this.table.name });
    });
    return { values, levels: levels.names };
  }

  /** The zone that the user gave, or else the layout's. */
  zoneOr(usual: Zone): Zone {
    return this.settings.zone ?? usual;
  }

  /** The positions of columns that the file must have, under the names of their parts of a time. */
  timeColumns(spellings: Partial<Record<keyof TimeColumns, Spellings>>): TimeColumns {
    return Object.fromEntries(
      Object.entries(spellings).map(([part, names]) => [part, this.need(names, `the ${part}`)]),
    );
  }

  coded(spellings: Spellings | number, parse: Parse): Values {
    const column = typeof spellings === 'number' ? spellings : this.table.header.find(spellings);
    return column === undefined ? undefined : this.numbers(column, parse, this.doubt);
  }

  reading(spellings: Spellings | number, convert?: Convert): Values {
    return this.coded(spellings, convert ? mapped(this.measure, convert) : this.measure);
  }

  /** A gust or an amount of rain, which reports leave out when there is none. `T` is a trace. */
  amount(spellings: Spellings | number, convert: Convert = (value) => value, none = /^(|na|nan|null)$/i): Values {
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
