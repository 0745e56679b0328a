import { sqlName } from '../../frames/sql';
import type { Predictor } from '../../model/predictor/predictor';
import type { FittedModel } from '../../model/scoring/model-file';
import { inputColumn } from './day-facts';
import { MINUTES_COLUMNS } from './minutes';

/** The output's first columns, which say which flight it is. */
const IDENTITY = /^(FlightDate|Carrier|FlightNumber|Origin|Dest|ScheduledDeparture)$/i;

/**
 * The output's columns, as SQL over the scored rows.
 * @param numbered Text inputs to write as integers.
 */
export function outputColumns(
  { inputs, outcome }: Predictor,
  { basis, minutes }: FittedModel,
  numbered: string[],
): string[] {
  const inputSql = (name: string): string =>
    `${sqlName(inputColumn(name))}${numbered.includes(name) ? '::INTEGER' : ''} AS ${sqlName(/^basis$/i.test(name) ? `${name}Input` : name)}`;
  return [
    "DATE '1970-01-01' + scored.Day AS FlightDate, Carrier, FlightNumber, Origin, Dest, ScheduledDeparture",
    ...inputs.flatMap(({ name }) => (IDENTITY.test(name) ? [] : inputSql(name))),
    ...(minutes ? MINUTES_COLUMNS : []),
    ...(basis ? ['Basis'] : []),
    sqlName(outcome.column),
    `ScoreHigh::DOUBLE + ScoreLow::DOUBLE AS ${sqlName(outcome.scoreColumn)}`,
  ];
}
