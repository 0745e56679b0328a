import { setImmediate } from 'node:timers/promises';
import type { HttpBindings } from '@hono/node-server';
import { Hono, type Context, type MiddlewareHandler } from 'hono';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import { messageOf } from '../../core/base/errors';
import type { Logger } from '../../core/engine/steps/step';
import type { FlightPredictor } from '../../core/pipeline/asking/open';
import {
  QuestionError,
  type Answer,
  type ConnectionQuestion,
  type Question,
  type RouteAnswer,
} from '../../core/pipeline/asking/question';
import { jsonOf } from './body';
import { Metrics } from './metrics';
import { openApi } from './openapi';
import { pageFiles } from './page-files';
import { bearerOf, isToken } from './token';

type Env = { Bindings: HttpBindings };
export type App = Hono<Env>;
type Fail = (context: Context<Env>, status: ContentfulStatusCode, error: string, field?: string) => Response;

function requiring(token: string, fail: Fail): MiddlewareHandler<Env> {
  return async (context, next) => {
    if (isToken(bearerOf(context.env.incoming.headers.authorization), token)) return next();
    context.header('WWW-Authenticate', 'Bearer');
    return fail(
      context,
      401,
      'The token is missing or wrong. Send it as Authorization: Bearer TOKEN.',
      'Authorization',
    );
  };
}

let turn: Promise<unknown> | undefined;

/** Lets the requests that came together go through each stage together, while its code is in the processor's cache. */
const endOfTurn = (): Promise<unknown> => (turn ??= setImmediate().then(() => (turn = undefined)));

export function appOf(predictor: FlightPredictor, { token, log }: { token?: string; log: Logger }): App {
  const app = new Hono<Env>();
  const metrics = new Metrics(predictor);
  const described = openApi(token !== undefined);
  const fail: Fail = (context, status, error, field) => {
    metrics.failed(status);
    return context.json({ error, field }, status);
  };
  if (token !== undefined) for (const path of ['/v1/*', '/metrics']) app.use(path, requiring(token, fail));

  app.post('/v1/predict', async (context) => {
    const started = performance.now();
    const asked = await jsonOf(context.env.incoming);
    await endOfTurn();
    const answered = (await predictor.predict(asked as Question)) as Answer | Answer[] | RouteAnswer;
    metrics.answered('flights' in answered ? answered.flights : [answered].flat(), started);
    return context.json(answered);
  });
  app.post('/v1/connection', async (context) => {
    const started = performance.now();
    const answered = await predictor.connection((await jsonOf(context.env.incoming)) as ConnectionQuestion);
    metrics.answered([answered.first, answered.second], started);
    return context.json(answered);
  });
  app.get('/v1/models', (context) => context.json(predictor.models()));
  app.get('/v1/models/:model/choices', async (context) =>
    context.json(await predictor.choices(context.req.param('model'))),
  );
  app.get('/openapi.json', (context) => context.json(described));
  app.get('/healthz', (context) => context.json({ status: 'ok' }));
  app.get('/metrics', async ({ body }) =>
    body(await metrics.registry.metrics(), 200, { 'Content-Type': metrics.registry.contentType }),
  );
  for (const { path, body, headers } of pageFiles(token !== undefined)) {
    app.get(path, (context) => context.body(body, 200, headers));
  }

  app.notFound((context) => {
    const allowed = app.routes.find(({ path, method }) => path === context.req.path && method !== 'ALL')?.method;
    if (!allowed) return fail(context, 404, 'There is no such route. /openapi.json lists them.');
    context.header('Allow', allowed);
    return fail(context, 405, `This route takes ${allowed}.`);
  });
  app.onError((error, context) => {
    if (error instanceof QuestionError) return fail(context, error.status, error.message, error.field);
    log.error(`A request failed: ${messageOf(error)}`, { path: context.req.path });
    return fail(context, 500, "The request failed. The service's log says why.");
  });
  return app;
}
