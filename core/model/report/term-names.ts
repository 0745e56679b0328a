import { partsOf } from '../../base/calendar';
import { capitalised, labelOf, levelText } from '../../flights/features/labels';
import { briefLabel } from '../formula/terms';
import { AIRPORT_COLUMNS, columnsOfTerm } from '../scoring/effects';
import type { Term } from '../scoring/model-file';
import { Airports } from './airports';
import type { ReportContents } from './contents';

/** A column's label as a heading. A column of the user's own keeps its spelling. */
export function titleOf(column: string): string {
  const { text, unit } = labelOf(column);
  return unit ? capitalised(text) : text;
}

/** A term by the labels of its columns, unless another term reads just the same ones. */
export function plainName(label: string, terms: Term[]): string {
  const term = terms.find((it) => it.label === label);
  const columns = term ? columnsOfTerm(term) : [];
  const readers = terms.filter((it) => columnsOfTerm(it).join() === columns.join());
  if (!columns.length || readers.length > 1) return briefLabel(label);
  const [first, ...others] = columns;
  return [titleOf(first), ...others.map((column) => labelOf(column).text)].join(' by ');
}

/** The column whose values are a term's levels, if it sorts by exactly one. */
export function factorOf({ addends }: Term): string | undefined {
  const by = addends.find((addend) => addend.by.length)?.by ?? [];
  return by.length === 1 && by[0].of.op === 'column' ? by[0].of.name : undefined;
}

/** Names the levels of any column: airlines as they were called in the test period, and airports by code and city. */
export class LevelNames {
  readonly airports: Airports;
  private readonly year: number;

  constructor(contents: Pick<ReportContents, 'airports' | 'periods'>) {
    this.airports = new Airports(contents);
    this.year = partsOf(contents.periods.test.to).year;
  }

  of(column: string | undefined, level: string): string {
    if (column === undefined) return level;
    return levelText(column, AIRPORT_COLUMNS.includes(column) ? this.airports.codeOf(level) : level, this.year);
  }
}
