import { z } from 'zod';
import { InputError } from '../../base/errors';
import { clipped, formatCount } from '../../base/wording';
import { BASES } from '../../flights/features/basis';

export const MOST_QUESTIONS = 1000;

const DATE = String.raw`(19|20)\d\d-\d\d-\d\d`;
const TIME = String.raw`([01]?\d|2[0-3]):[0-5]\d(:00)?`;

const text = (pattern: string, wanted: string): z.ZodString =>
  z
    .string(wanted)
    .regex(new RegExp(`^${pattern}$`), wanted)
    .describe(`${wanted[0].toUpperCase()}${wanted.slice(1)}.`);
/** A code, or a name as people write it. */
const NAME = String.raw`[^<>=\u0000-\u001f]{1,100}`;
const airport = (example: string): z.ZodString =>
  text(NAME, `an airport's name or code, such as ${example}, or its BTS id`);
const FLIGHT = 'a flight number, such as 1234';

export const questionSchema = z.strictObject(
  {
    carrier: text(NAME, "an airline's name or code, such as AA").nullish(),
    from: airport('DFW').nullish(),
    to: airport('ORD').nullish(),
    at: text(
      `${DATE}([T ]${TIME})?`,
      "the date, or the departure on the airport's own clock with no zone, such as 2024-09-08 or 2024-09-08T17:15",
    ),
    flight: z.union([text(String.raw`\w[\w /-]{0,11}`, FLIGHT), z.int(FLIGHT).min(0, FLIGHT)], FLIGHT).nullish(),
    arrives: text(
      `(${DATE}[T ])?${TIME}`,
      "the arrival on that airport's clock, such as 19:45 or 2024-09-08T19:45",
    ).nullish(),
    model: text(String.raw`(\w[\w.-]{0,63})?(@v?\d{1,9})?`, "a registered model's NAME, or NAME@3").nullish(),
  },
  'an object with carrier, flight and at, or with from, to and at',
);
/** Any of the questions below, as it was asked. */
export type Asked = z.infer<typeof questionSchema>;
/** One flight, whose `at` has its time. */
export type Question = Asked & { carrier: string; from: string; to: string };
/** One flight, by its number and date. */
export type NumberQuestion = Asked & { flight: string | number };
/** A route's flights on a date. */
export type RouteQuestion = Asked & { from: string; to: string };

export const answerSchema = z.object({
  carrier: z.string(),
  flight: z.string().nullable(),
  from: z.string(),
  to: z.string(),
  at: z.string().describe("The scheduled departure on the origin's clock."),
  arrives: z.string().nullable().describe("The time of the scheduled arrival on the destination's clock."),
  probability: z.number().describe("The chance of the model's outcome."),
  usual: z.number().describe("The share of all the model's flights that had the outcome."),
  minutes: z
    .object({ p10: z.int(), p50: z.int(), p90: z.int() })
    .optional()
    .describe("Percentiles of the arrival's delay, below 0 if early. A warning says why a model has none."),
  chances: z
    .object({ 15: z.number(), 30: z.number(), 60: z.number(), 120: z.number() })
    .optional()
    .describe('Of arriving at least so many minutes late.'),
  basis: z.enum(BASES).describe("How much was known at the flight's cutoff."),
  model: z.object({ name: z.string(), version: z.int(), outcome: z.string() }),
  reasons: z
    .array(z.object({ text: z.string(), share: z.number() }))
    .describe('The largest first. A share is in log-odds, from the average flight: above 0 it raises the chance.'),
  weather: z.object({
    used: z.boolean().describe('Whether reports went into the answer.'),
    cutoff: z.string().nullable().describe('In UTC. Nothing later is used. Null if the zone is unknown.'),
    asOf: z.string().nullable().describe('The end of the last hour up to the cutoff with a report at either airport.'),
  }),
  warnings: z.array(z.string()),
});
export type Answer = z.infer<typeof answerSchema>;

export const routeSchema = z.object({
  flights: z.array(answerSchema).describe('The most reliable first.'),
  warnings: z.array(z.string()).describe('Why there are none, if so.'),
});
export type RouteAnswer = z.infer<typeof routeSchema>;

const MINUTES = 'whole minutes from 0 to 1440';
export const connectionQuestionSchema = z.strictObject(
  {
    first: questionSchema,
    second: questionSchema.partial({ at: true }).describe('Without at, it is the next one after the first arrives.'),
    minutesNeeded: z
      .int(MINUTES)
      .min(0, MINUTES)
      .max(1440, MINUTES)
      .nullish()
      .describe('To change planes. Default: 30.'),
    model: questionSchema.shape.model,
  },
  'an object with first and second',
);
export type ConnectionQuestion = z.infer<typeof connectionQuestionSchema>;

export const connectionSchema = z.object({
  probability: z
    .number()
    .describe('That both fly, and the second leaves at least minutesNeeded after the first arrives.'),
  layover: z.int().describe('The scheduled minutes between the two.'),
  minutesNeeded: z.int(),
  first: answerSchema,
  second: answerSchema,
  warnings: z.array(z.string()),
});
export type ConnectionAnswer = z.infer<typeof connectionSchema>;

const named = z.array(
  z.object({
    code: z.string(),
    name: z.string(),
    city: z.string().optional(),
    otherCodes: z.array(z.string()).describe("Such as ICAO's."),
    keywords: z.string().optional().describe('Other words that people find it by.'),
  }),
);
export const choicesSchema = z.object({ carriers: named, airports: named });
export type Choices = z.infer<typeof choicesSchema>;

export const servedSchema = z.object({
  name: z.string(),
  version: z.int().describe("The champion's, or the one that the service was told to use."),
  outcome: z.string(),
  event: z.string().describe('Ends the sentence "The chance that a flight…".'),
  default: z.boolean().describe('Whether it answers a question that names no model.'),
  dataUntil: z.string().optional().describe('The last date of its usual week, near the end of its data.'),
  noBetterThanChance: z.array(z.enum(BASES)).optional().describe('The bases on which its test showed no skill.'),
  problem: z.string().optional().describe("Why it can't answer."),
});
export type Served = z.infer<typeof servedSchema>;

/** A question that can't be answered, because of one of its fields. */
export class QuestionError extends InputError {
  constructor(
    /** Such as `from`, or `[2].from` in a list. */
    readonly field: string,
    problem: string,
    remedy = '',
    /** The HTTP status that fits. */
    readonly status: 400 | 404 | 409 | 413 = 400,
  ) {
    super(problem, remedy);
  }

  /** The same of one of a connection's flights. */
  within(flight: 'first' | 'second'): QuestionError {
    if (this.field === 'model') return this;
    return new QuestionError(`${flight}.${this.field}`, `The ${flight} flight: ${this.message}`, '', this.status);
  }

  /** The same of the question at this place in a list. */
  at(place: number): QuestionError {
    const field = this.field === 'body' ? `[${place}]` : `[${place}].${this.field}`;
    return new QuestionError(field, `Flight [${place}]: ${this.message}`, '', this.status);
  }
}

export const wrongValue = (field: string, value: unknown, remedy: string): QuestionError =>
  new QuestionError(field, value === undefined ? `${field} is missing.` : `${field} can't be ${shown(value)}.`, remedy);

function shown(value: unknown): string {
  if (typeof value === 'object' && value) return Array.isArray(value) ? 'a list' : 'an object';
  return clipped(typeof value === 'string' ? JSON.stringify(value) : String(value), 60);
}

function parse<Shape extends z.ZodObject>(schema: Shape, given: unknown): z.infer<Shape> {
  const parsed = schema.safeParse(given);
  if (parsed.success) return parsed.data;
  const { issues } = parsed.error;
  const unknown = issues.find((issue) => issue.code === 'unrecognized_keys');
  if (unknown) {
    const field = [...unknown.path, clipped(unknown.keys[0], 60)].join('.');
    const fields = Object.keys((unknown.path.length ? questionSchema : schema).shape).join(', ');
    throw new QuestionError(field, `There is no field ${field}.`, `The fields are ${fields}.`);
  }
  const [{ path, message }] = issues;
  const value = path.reduce((within, key) => (within as Record<PropertyKey, unknown>)[key], given);
  throw wrongValue(path.join('.') || 'body', value, `Give ${message}.`);
}

export const parseQuestion = (given: unknown): Asked => parse(questionSchema, given);
export const parseConnection = (given: unknown): ConnectionQuestion => parse(connectionQuestionSchema, given);

export function checkListLength({ length }: readonly unknown[]): void {
  if (length <= MOST_QUESTIONS) return;
  const remedy = `Ask about at most ${formatCount(MOST_QUESTIONS)} at a time, or use crosswind score.`;
  throw new QuestionError('body', `The body lists ${formatCount(length)} flights.`, remedy, 413);
}
