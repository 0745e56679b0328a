import { join } from 'node:path';
import { sqlText } from '../../../core/frames/sql';
import type { FittedModel } from '../../../core/model/scoring/model-file';
import type { Question } from '../../../core/pipeline/asking/question';
import { scoreFlights } from '../../../core/pipeline/batch/score';
import type { RunContext } from '../../../core/pipeline/contract/outputs';
import { query } from '../../flights/tables/support';
import { scratch } from '../../support/folders';

/** Each flight of a date as a question, with what `score` makes of it within all of the context's files. */
export async function scoredOn(date: string, model: FittedModel, context: RunContext) {
  const out = join(scratch(), 'scores.parquet');
  await scoreFlights(model, out, context);
  const rows = await query(`
    SELECT *, COLUMNS('_Pred$')::DOUBLE::TEXT AS score FROM ${sqlText(out)} WHERE FlightDate = '${date}'`);
  return rows.map((row) => {
    const time = String(row.ScheduledDeparture).padStart(4, '0').replace(/^\d\d/, '$&:');
    const question = { carrier: row.Carrier, from: row.Origin, to: row.Dest, at: `${date}T${time}` } as Question;
    const score = row.score === null ? undefined : Number(row.score);
    return { question, flight: row.FlightNumber as string, score, basis: row.Basis, late: row.ArrDel15 };
  });
}
