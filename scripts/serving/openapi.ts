import { z } from 'zod';
import { formatSize } from '../../core/base/size';
import {
  MOST_QUESTIONS,
  answerSchema,
  choicesSchema,
  connectionQuestionSchema,
  connectionSchema,
  questionSchema,
  routeSchema,
  servedSchema,
} from '../../core/pipeline/asking/question';
import { MOST_BODY_BYTES } from './body';

const SCHEMAS = {
  Question: questionSchema,
  Answer: answerSchema,
  Route: routeSchema,
  ConnectionQuestion: connectionQuestionSchema,
  Connection: connectionSchema,
  Model: servedSchema,
  Choices: choicesSchema,
  Error: z.object({ error: z.string(), field: z.string().optional().describe('Such as from, or [2].from in a list.') }),
};

const named = (name: keyof typeof SCHEMAS): object => ({ $ref: `#/components/schemas/${name}` });
const oneOrMore = (item: object, ...others: object[]): object => ({
  oneOf: [item, { type: 'array', items: item, maxItems: MOST_QUESTIONS }, ...others],
});
const json = (description: string, schema: object): object => ({
  description,
  content: { 'application/json': { schema } },
});
const failure = (description: string): object => json(description, named('Error'));

/** The description of the service, from the schemas that check its requests. */
export function openApi(needsToken: boolean): object {
  const guarded = (summary: string, responses: object, more = {}): object => ({
    summary,
    ...more,
    ...(needsToken && { security: [{ token: [] }] }),
    responses: { ...responses, ...(needsToken && { 401: failure('The token is missing or wrong.') }) },
  });
  const ofModel = { 404: failure('There is no such model.'), 409: failure("The version can't answer.") };
  const predict = {
    200: json(
      "An answer, one for each flight in order, or a route's flights.",
      oneOrMore(named('Answer'), named('Route')),
    ),
    400: failure('A field is wrong.'),
    413: failure(`The body is over ${formatSize(MOST_BODY_BYTES)}, or lists over ${MOST_QUESTIONS} flights.`),
    ...ofModel,
  };
  const requestBody = {
    required: true,
    ...json('A flight, a list of them, or a route with a date alone.', oneOrMore(named('Question'))),
  };
  const parameters = [{ name: 'model', in: 'path', required: true, schema: { type: 'string' } }];
  const models = json('One for each name that is served.', { type: 'array', items: named('Model') });
  const choices = { 200: json('By code.', named('Choices')), ...ofModel };
  const schemas = Object.entries(SCHEMAS).map(([name, schema]) => [
    name,
    { ...z.toJSONSchema(schema), $schema: undefined },
  ]);
  return {
    openapi: '3.1.0',
    info: { title: 'Crosswind', version: '1' },
    paths: {
      '/v1/predict': { post: guarded("A flight's chance of the model's outcome", predict, { requestBody }) },
      '/v1/connection': {
        post: guarded(
          'The chance that a connection holds',
          { 200: json("With each flight's own answer.", named('Connection')), 400: predict[400], ...ofModel },
          { requestBody: { required: true, ...json('Two flights.', named('ConnectionQuestion')) } },
        ),
      },
      '/v1/models': { get: guarded('The models that answer', { 200: models }) },
      '/v1/models/{model}/choices': { get: guarded("A model's airlines and airports", choices, { parameters }) },
      '/metrics': { get: guarded('Counts and times', { 200: { description: "In Prometheus's text format." } }) },
      '/healthz': { get: { summary: 'Whether the service is up', responses: { 200: { description: 'It is.' } } } },
    },
    components: {
      schemas: Object.fromEntries(schemas) as object,
      ...(needsToken && { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } }),
    },
  };
}
