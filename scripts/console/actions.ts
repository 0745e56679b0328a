// What a person can do from the console. Each is what the command of that name does.
import { Hono } from 'hono';
import { InputError } from '../../core/base/errors';
import { counted } from '../../core/base/wording';
import type { PipelineInput } from '../../core/engine/pipelines/resolve-pipeline';
import { pipelineStart } from '../../workers/pipeline-start';
import { newRunId } from '../running/run-id';
import { resolveHere } from '../running/pipelines';
import { answerRun, cancelRun, requestsOf } from '../runs/actions';
import { restore } from '../runs/restore';
import { ourSchedules } from '../schedules/ours';
import { actOnSchedule } from '../schedules/verbs';
import { bodyOf, textOf } from './body';
import type { Project } from './project';
import type { Runs } from './runs';

const whoIs = (name: unknown): string => (textOf(name) ? `${textOf(name)}, in the console` : 'the console');

export function actionRoutes(project: Project, runs: Runs): Hono {
  const { cli } = project;
  const app = new Hono();

  app.post('/pipelines/:name/start', async (context) => {
    const input = { ...((await bodyOf(context)) as PipelineInput), name: context.req.param('name') };
    const workflowId = newRunId(input.name);
    await project.onServer(async ({ client, taskQueue, isNamed }) => {
      if (!isNamed || (await cli.config()).pipelines.has(input.name)) await resolveHere(cli, input);
      const { workflowType, ...start } = pipelineStart(input);
      await client.workflow.start(workflowType, { ...start, taskQueue, workflowId });
    });
    return context.json({ workflowId });
  });

  app.post('/pipelines/:name/:verb{pause|resume}', async (context) => {
    const { name, verb } = context.req.param();
    await project.onServer(async (link) => {
      const own = (await ourSchedules(link, [name])).filter(({ mark }) => mark.pipeline === name);
      if (!own.length) throw new InputError(`There is no schedule ${name}.`, 'Run `crosswind schedule apply` first.');
      for (const { scheduleId } of own) await actOnSchedule(link, scheduleId, verb, 'in the console');
    });
    return context.json({});
  });

  app.post('/runs/:run/:verb{approve|reject}', async (context) => {
    const [{ by, why, ids }, story] = [await bodyOf(context), await runs.story(context.req.param('run'))];
    // Only what the person saw: the run may have asked something else since.
    const seen = requestsOf(story).flatMap(({ id }) => (Array.isArray(ids) && ids.includes(id) ? id : []));
    if (!seen.length) throw new InputError('The run no longer waits for that.', 'Look at it again.');
    const answer = { isApproved: context.req.param('verb') === 'approve', by: whoIs(by), why: textOf(why), ids: seen };
    const { store } = await project.workspace();
    await project.onServer(({ client }) => answerRun(client, store, story, answer));
    return context.json({});
  });

  app.post('/runs/:run/cancel', async (context) => {
    const [{ by, why }, story] = [await bodyOf(context), await runs.story(context.req.param('run'))];
    const { store } = await project.workspace();
    await project.onServer(({ client }) => cancelRun(client, store, story, { by: whoIs(by), why: textOf(why) }));
    return context.json({});
  });

  app.post('/runs/:run/restore', async (context) => {
    const restored = await restore(cli, await runs.story(context.req.param('run')));
    const changed = restored.filter(({ isChanged }) => isChanged).length;
    return context.json({
      said: changed ? `Restored ${counted(changed, 'folder')}.` : 'All is as that run published it.',
    });
  });
  return app;
}
