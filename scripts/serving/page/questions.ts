// Puts a form's values to the service, and makes the view of its answer.
import type {
  Answer,
  Asked,
  Choices,
  ConnectionAnswer,
  RouteAnswer,
  Served,
} from '../../../core/pipeline/asking/question';
import { answerView, type OtherOutcome } from './answer';
import { connectionView } from './connection';
import type { Kind, Values } from './forms';
import { timeText } from './parts';
import { routeView } from './route';
import { Problem, type Service } from './service';

export interface Asking {
  service: Service;
  /** The chosen one first, and then one for each other outcome. */
  models: Served[];
  choices: Choices;
}

const given = (values: Values): Values => Object.fromEntries(Object.entries(values).filter(([, text]) => text));

const flightOf = ({ carrier, flight, from, to, date = '', time }: Values): Asked => ({
  ...given({ carrier, flight, from, to }),
  at: time ? `${date}T${time}` : date,
});

async function otherOutcome(service: Service, model: Served, question: Asked): Promise<OtherOutcome> {
  try {
    const { airports } = await service.choices(model);
    const unknown = [question.from, question.to].find((end) => !airports.some(({ code }) => code === end));
    if (unknown) return { model, answer: `Its model doesn't know ${unknown}.` };
    return { model, answer: await service.ask(question, model) };
  } catch (error) {
    return { model, answer: (error as Error).message };
  }
}

/** An arrival that the flight couldn't make is AM for PM, and its chance would mean nothing. */
async function withArrival(service: Service, model: Served, question: Asked, arrives?: string): Promise<Answer> {
  const usual = await service.ask(question, model);
  if (!arrives) return usual;
  const answer = await service.ask({ ...question, arrives }, model).catch((error: Problem) => {
    if (error.field !== 'arrives') throw error;
  });
  if (answer && !answer.warnings.some((warning) => warning.startsWith('arrives '))) return answer;
  const landing = usual.arrives
    ? `Leaving at ${timeText(usual.at)}, it would land at about ${timeText(usual.arrives)}. `
    : '';
  throw new Problem(`${landing}Check AM and PM in both times, or leave this empty.`, 'arrives');
}

export const ASK: Record<Kind, (values: Values, asking: Asking) => Promise<HTMLElement>> = {
  async flight(values, { service, models: [model, ...rest], choices }) {
    const answer = await withArrival(service, model, flightOf(values), values.arrives);
    const { carrier, flight, from, to, at } = answer;
    const found = { carrier, flight, from, to, at, ...given({ arrives: values.arrives }) };
    const others = await Promise.all(rest.map((other) => otherOutcome(service, other, found)));
    return answerView(answer, others, model, choices);
  },

  async route(values, { service, models: [model], choices }) {
    return routeView(await service.ask<RouteAnswer>(flightOf(values), model), values, model, choices);
  },

  async connection(values, { service, models: [model], choices }) {
    const [carrier, date, to] = [values['first.carrier'], values.date, values.via];
    const question = {
      first: flightOf({ carrier, flight: values['first.flight'], to, date }),
      second: { carrier: values['second.carrier'] || carrier, flight: values['second.flight'] },
      minutesNeeded: values.minutesNeeded ? Number(values.minutesNeeded) : undefined,
    };
    return connectionView(await service.ask<ConnectionAnswer>(question, model, 'connection'), model, choices);
  },
};
