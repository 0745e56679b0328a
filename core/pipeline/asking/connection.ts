import { isoDate } from '../../base/calendar';
import { chanceOfConnection } from '../../model/minutes/connections';
import type { Answerer, Assessed } from './answerer';
import type { FlightFinder } from './flight-finder';
import { QuestionError, type Asked, type ConnectionAnswer, type ConnectionQuestion } from './question';
import type { RecentReports } from './recent-reports';
import type { ServingInputs } from './serving-inputs';

const MINUTES_NEEDED = 30;
const DAY = 1440;

async function naming<T>(flight: 'first' | 'second', work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof QuestionError ? error.within(flight) : error;
  }
}

/** Where the traveller changes, if either flight says, or if only one airport has a leg of each. */
async function hubOf(finder: FlightFinder, first: Asked, second: Asked): Promise<string | undefined> {
  const stated =
    (await naming('first', () => finder.airportOf('to', first))) ??
    (await naming('second', () => finder.airportOf('from', second)));
  if (stated) return stated;
  const [ends, starts] = [
    await naming('first', () => finder.legs(first)),
    await naming('second', () => finder.legs(second)),
  ];
  const hubs = new Set(ends.map(({ to }) => to).filter((to) => starts.some(({ from }) => from === to)));
  return hubs.size === 1 ? [...hubs][0] : undefined;
}

function layoverOf({ flight: first }: Assessed, { flight: second, answer }: Assessed): number {
  const layover = Math.round(second.departure - first.departure - first.values.PlannedMinutes);
  if (!Number.isNaN(layover)) return layover;
  const problem = `The model doesn't know when the first flight reaches ${answer.from}.`;
  throw new QuestionError(
    'first.arrives',
    problem,
    "Give its arrival, and train with the airports' codes, which give their zones.",
  );
}

export async function answerConnection(
  answerer: Answerer,
  { first: asked, second: onward, minutesNeeded: needed }: ConnectionQuestion,
  inputs: ServingInputs,
  recent?: RecentReports,
): Promise<ConnectionAnswer> {
  const { finder, withoutMinutes } = answerer;
  if (withoutMinutes) throw new QuestionError('model', withoutMinutes, '', 409);
  const assess = (name: 'first' | 'second', question: Asked): Promise<Assessed> =>
    naming(name, () => answerer.assess(finder.flight(question), inputs, recent));
  const hub = await hubOf(finder, asked, { ...onward, at: onward.at ?? asked.at });
  const first = await assess('first', { ...asked, to: asked.to ?? hub });
  const secondAt = (at: string): Promise<Assessed> => assess('second', { ...onward, from: onward.from ?? hub, at });
  let second = await secondAt(onward.at ?? isoDate(first.flight.day));
  if (first.answer.to !== second.answer.from) {
    const problem = `The first flight lands at ${first.answer.to}, and the second leaves from ${second.answer.from}.`;
    throw new QuestionError('second.from', problem, 'Give two flights that meet at one airport.');
  }
  const days = onward.at ? 0 : -Math.floor(layoverOf(first, second) / DAY);
  if (days) second = await secondAt(isoDate(first.flight.day + days));

  const [layover, minutesNeeded] = [layoverOf(first, second), needed ?? MINUTES_NEEDED];
  if (layover < 0) {
    const problem = `The second flight leaves ${-layover} minutes before the first is due.`;
    throw new QuestionError('second.at', problem, 'Check their order, their times and the date.');
  }
  const warnings = [
    ...(layover < minutesNeeded
      ? [`The layover is ${layover} minutes, which is less than the ${minutesNeeded} that you need.`]
      : []),
    ...(days > 0 && layover > DAY / 2
      ? ["The second flight leaves before the first is due, so this is the next day's."]
      : []),
    ...(first.delay!.minutes.departures
      ? []
      : ["The model's files had no delays of departures, so those of arrivals stand in."]),
    ...new Set([...first.answer.warnings, ...second.answer.warnings]),
  ];
  const probability = chanceOfConnection(first.delay!, second.delay!, layover - minutesNeeded);
  return { probability, layover, minutesNeeded, first: first.answer, second: second.answer, warnings };
}
