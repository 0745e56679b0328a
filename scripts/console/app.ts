import { readFileSync } from 'node:fs';
import { type Context, Hono } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { lookup } from 'mrmime';
import { InputError, messageOf, nameOf } from '../../core/base/errors';
import { builtFile } from '../../core/base/paths';
import type { Invocation } from '../cli/action';
import { isPolled, noWorker } from '../running/pollers';
import { checkServer } from '../server/connect';
import { actionRoutes } from './actions';
import { bodyOf, textOf } from './body';
import { filesAt, filesOfRun, listOf, type OwnFile, type OwnFiles, previewOf, responseOf } from './files';
import { ownPageOnly, safeHeaders, TokenGuard } from './guards';
import { Latest } from './latest';
import { maskerFor } from './masking';
import { modelRoutes } from './models';
import { Pipelines } from './pipelines';
import { type ConsoleOptions, Project } from './project';
import { namespacePage, Runs } from './runs';
import type { Params, SessionView } from './views';

const MOST_BODY_BYTES = 2 ** 20;
const PAGES = ['/', '/pipelines/:name', '/runs', '/runs/:run', '/models', '/models/:name'];

/** An address has a parameter as `param.NAME=VALUE`. */
const paramsOf = ({ req }: Context): Params =>
  Object.fromEntries(
    Object.entries(req.query()).flatMap(([key, value]) => (key.startsWith('param.') ? [[key.slice(6), value]] : [])),
  );

function viewRoutes(project: Project, pipelines: Pipelines, runs: Runs): Hono {
  const app = new Hono();
  const partOf = (context: Context, name: string): ReturnType<Pipelines['part']> => {
    const { step = '', part = step } = context.req.query();
    return pipelines.part(name, paramsOf(context), step, part);
  };
  app.get('/pipelines', async (context) => context.json(await pipelines.overview()));
  app.get('/pipelines/:name', async (context) =>
    context.json(await pipelines.pipeline(context.req.param('name'), paramsOf(context))),
  );
  app.get('/pipelines/:name/grid', async (context) =>
    context.json(await pipelines.grid(context.req.param('name'), paramsOf(context))),
  );
  app.get('/pipelines/:name/part', async (context) => context.json(await partOf(context, context.req.param('name'))));
  app.post('/pipelines/:name/plan', async (context) =>
    context.json(await pipelines.plan({ ...(await bodyOf(context)), name: context.req.param('name') })),
  );
  app.get('/runs', async (context) => context.json(await project.runs()));
  app.get('/runs/:run', async (context) => context.json(await runs.run(context.req.param('run'))));
  app.get('/runs/:run/comparison', async (context) => context.json(await runs.comparison(context.req.param('run'))));
  app.get('/runs/:run/output', async (context) => {
    const { step = '', part = step } = context.req.query();
    return context.json(await runs.output(context.req.param('run'), step, part));
  });

  /** Those of a run, or of a pipeline's part. */
  async function filesOf(context: Context): Promise<OwnFiles & { pipeline: string }> {
    const [{ kind, name }, { step, part }] = [context.req.param(), context.req.query()];
    if (kind === 'runs') {
      const story = await runs.story(name);
      return { ...(await filesOfRun(await project.workspace(), story, step, part)), pipeline: story.pipeline };
    }
    const folder = (await partOf(context, name))?.folder;
    const files = folder === undefined ? [] : await filesAt(await project.workspace(), folder);
    return { files: files ?? [], isGone: !files, pipeline: name };
  }
  async function fileOf(context: Context): Promise<{ file: OwnFile; pipeline: string }> {
    const { files, pipeline } = await filesOf(context);
    const file = files.find(({ name }) => name === context.req.query('file'));
    if (file) return { file, pipeline };
    throw new InputError('It has no such file.', 'gc may have removed it.');
  }
  const OWNER = '/:kind{runs|pipelines}/:name';
  app.get(`${OWNER}/files`, async (context) => context.json(listOf(await filesOf(context))));
  app.get(`${OWNER}/preview`, async (context) => {
    const { file, pipeline } = await fileOf(context);
    const masker = await maskerFor(project, pipeline);
    return context.json(await previewOf(file, (text) => masker.mask(text)));
  });
  app.get(`${OWNER}/download`, async (context) => responseOf((await fileOf(context)).file));
  app.get(`${OWNER}/show`, async (context) => {
    const { file, pipeline } = await fileOf(context);
    return responseOf(file, await maskerFor(project, pipeline));
  });
  return app;
}

function pageFile(name: string): (context: Context) => Response {
  const body = readFileSync(builtFile(`console/${name}`), 'utf8');
  return (context) => context.body(body, 200, { 'Content-Type': `${lookup(name)}; charset=utf-8` });
}

export function appOf(cli: Invocation, { link, token, isReadOnly }: ConsoleOptions): Hono {
  const project = new Project(cli, link);
  const [pipelines, runs, guard] = [new Pipelines(project), new Runs(project), new TokenGuard(token)];
  const health = new Latest<string | undefined>(5000, 200);
  const checkHealth = (): Promise<string | undefined> =>
    project.onServer(async (server) => {
      await checkServer(server.endpoint, server.namespace, cli.signal);
      return !server.isNamed || (await isPolled(server)) ? undefined : noWorker(server);
    });

  const app = new Hono().use(safeHeaders);
  // The page holds nothing of the workspace, so it needs no token, and a link from anywhere may lead to it.
  app.on('GET', PAGES, pageFile('index.html'));
  for (const name of ['main.js', 'main.css', 'icon.svg']) app.get(`/assets/${name}`, pageFile(name));

  const tooLarge = (context: Context): Response => context.json({ error: 'The body is too large.' }, 413);
  app.use('/api/*', ownPageOnly, bodyLimit({ maxSize: MOST_BODY_BYTES, onError: tooLarge }));
  app.get('/api/session', async (context) => {
    if (!guard.admits(context)) return context.json({ needsToken: true } satisfies SessionView);
    const [{ value, problem }, ui] = [await health.get('', checkHealth), namespacePage(await project.link())];
    return context.json({ isReadOnly, workspace: cli.location, ui, trouble: problem ?? value } satisfies SessionView);
  });
  app.post('/api/session', async (context) =>
    guard.signIn(context, textOf((await bodyOf(context)).token) ?? '')
      ? context.json({})
      : context.json({ error: 'That is not the token.' }, 401),
  );
  app.use('/api/*', async (context, next) => {
    if (!guard.admits(context))
      return context.json({ error: 'The token is missing or wrong.' }, 401, { 'WWW-Authenticate': 'Bearer' });
    if (['GET', 'HEAD'].includes(context.req.method)) return next();
    if (isReadOnly) return context.json({ error: 'This console is read-only.' }, 403);
    await next();
    if (!context.req.path.endsWith('/plan')) project.actions++;
  });
  app.route('/api', viewRoutes(project, pipelines, runs));
  app.route('/api', actionRoutes(project, runs));
  app.route('/api/models', modelRoutes(project));

  app.notFound((context) => context.json({ error: 'There is nothing at this address.' }, 404));
  app.onError((error, context) =>
    context.json({ error: messageOf(error) }, nameOf(error) === 'InputError' ? 400 : 500),
  );
  return app;
}
