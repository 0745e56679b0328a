import { Option, type Command } from 'commander';
import { InputError, messageOf } from '../core/base/errors';
import type { ResolvedRun } from '../core/engine/pipelines/resolve-run';
import { resolvePattern } from '../core/engine/store/pattern';
import { action, type Invocation } from './cli/action';
import { warn } from './cli/output';
import { table } from './cli/table';
import { addSettingFlags } from './config/settings';
import { resolveHere } from './running/pipelines';
import { applySchedules } from './schedules/apply';
import { parseCron } from './schedules/cron';
import { changesText, listed, listingTable } from './schedules/listing';
import { isOwnedBy, ourSchedules, untilListed, type OurSchedule, type Owner } from './schedules/ours';
import { checkTriggers } from './schedules/triggers';
import { actOnSchedule, VERBS } from './schedules/verbs';
import { addServerFlags, type ServerFlags } from './server/target';
import { withServer, type Server } from './server/with-server';
import { vouchFor } from './schedules/vouch';
import { checkOptions } from './training/checks';
import { isPolled, noWorker } from './running/pollers';

type Cli = Invocation<ServerFlags & { name?: string }>;

const onServer = (cli: Cli, use: (server: Server) => Promise<void>): Promise<void> =>
  withServer(cli, { command: 'schedule' }, use);

async function ownerOf(cli: Cli): Promise<Owner> {
  return { workspace: resolvePattern('.', cli.location), workspaceId: (await cli.existingWorkspace())?.id };
}

async function whyIdle(server: Server): Promise<string[]> {
  if (server.local?.isServedByUp()) return [];
  if (server.local)
    return ['This is the embedded server, which stops with this command: nothing fires without `crosswind up`.'];
  return (await isPolled(server)) ? [] : [noWorker(server)];
}

async function apply(cli: Cli): Promise<void> {
  const config = await cli.config();
  // Taking a missing file for an empty one would remove every schedule.
  if (!config.file) throw new InputError('There is no temporal.yaml here.', 'Write one, or name it with --config.');
  const runs = new Map<string, ResolvedRun>();
  for (const { options, graph, schedule, trigger } of config.pipelines.values()) {
    if (!schedule && !trigger) continue;
    if (schedule) parseCron(schedule);
    const resolve = async (): Promise<ResolvedRun> => {
      if (!graph) await checkOptions(options);
      return resolveHere(cli, { name: options.name });
    };
    const run = await resolve().catch((error: unknown) => {
      throw new InputError(`In pipeline ${options.name}:`, messageOf(error), { file: config.file });
    });
    runs.set(options.name, run);
  }
  const advice = await checkTriggers(config, runs);
  await onServer(cli, async (server) => {
    const { changes, warnings } = await applySchedules(server, config, await ownerOf(cli));
    warnings.push(...advice);
    await vouchFor(cli, changes);
    if (changes.some(({ change }) => change !== 'removed')) warnings.push(...(await whyIdle(server)));
    cli.print({ changes, warnings }, () =>
      changes.length ? changesText({ changes, warnings }) : `No pipeline in ${config.file} has a schedule.`,
    );
    warnings.forEach((warning) => warn(warning));
  });
}

function list(cli: Cli): Promise<void> {
  return onServer(cli, async (server) => {
    const ours = await ourSchedules(server, (await cli.config()).pipelines.keys());
    const schedules = await Promise.all(ours.map((schedule) => listed(server, schedule)));
    cli.print(schedules, () =>
      ours.length
        ? listingTable(schedules)
        : 'There are no schedules. `crosswind schedule apply` makes those of temporal.yaml.',
    );
    if (ours.length) (await whyIdle(server)).forEach((warning) => warn(warning));
  });
}

async function chosen(cli: Cli, server: Server, verb: string): Promise<OurSchedule[]> {
  const names = [...cli.args, ...(cli.flags.name === undefined ? [] : [cli.flags.name])];
  const ours = await ourSchedules(server, [...names, ...(await cli.config()).pipelines.keys()]);
  const isNamed = (schedule: OurSchedule, name: string): boolean =>
    [schedule.mark.pipeline, schedule.scheduleId].includes(name);
  const choices = `Name one of ${ours.map(({ mark }) => mark.pipeline).join(', ')}.`;
  const unknown = names.find((name) => !ours.some((schedule) => isNamed(schedule, name)));
  if (unknown !== undefined || !ours.length) {
    const problem = `There is no schedule${unknown ? ` ${unknown}` : ''} on task queue ${server.taskQueue}.`;
    throw new InputError(problem, ours.length ? choices : 'Run `crosswind schedule apply` first.');
  }
  if (names.length) return ours.filter((schedule) => names.some((name) => isNamed(schedule, name)));
  const owner = await ownerOf(cli);
  const own = ours.filter(({ mark }) => isOwnedBy(mark, owner));
  if (!own.length) throw new InputError(`No schedule was applied for the workspace ${owner.workspace}.`, choices);
  if (verb === 'delete' && own.length > 1) throw new InputError('There are several schedules.', choices);
  return own;
}

function act(cli: Cli, verb: string): Promise<void> {
  const change = VERBS[verb].done;
  return onServer(cli, async (server) => {
    const changes = (await chosen(cli, server, verb)).map(({ mark, scheduleId }) => ({
      name: mark.pipeline,
      id: scheduleId,
      change,
    }));
    const ids = changes.map(({ id }) => id);
    for (const id of ids) await actOnSchedule(server, id, verb, 'with crosswind');
    if (verb === 'delete') {
      await vouchFor(cli, changes);
      await untilListed(server, [], ids);
    }
    const warnings = verb === 'trigger' || verb === 'resume' ? await whyIdle(server) : [];
    cli.print({ changes, warnings }, () => table(changes.map(({ name }) => [name, change])));
    warnings.forEach((warning) => warn(warning));
  });
}

export function define(command: Command): void {
  // On the parent, so that they may stand before or after the subcommand.
  addSettingFlags(addServerFlags(command), ['temporalBin']);
  command
    .command('apply')
    .description("make the server's schedules and triggers match temporal.yaml")
    .action(action(apply));
  command.command('list').description('show each schedule with its next and last run').action(action(list));
  for (const [verb, { summary }] of Object.entries(VERBS)) {
    command
      .command(verb)
      .description(summary)
      .argument(
        '[pipeline...]',
        verb === 'delete' ? "default: this workspace's only one" : "default: all of this workspace's",
      )
      .addOption(new Option('--name <pipeline>').hideHelp())
      .action(action((cli: Cli) => act(cli, verb)));
  }
}
