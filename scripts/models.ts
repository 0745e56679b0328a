import type { Command } from 'commander';
import { InputError } from '../core/base/errors';
import { promote, rollBack } from '../core/model/registry/champion';
import { damageOf, surveyModels } from '../core/model/registry/damage';
import { championOf, crowningOf, isWaiting, type Ledger } from '../core/model/registry/records';
import { findLedger } from '../core/model/registry/resolve';
import { locateFiles, readVersion } from '../core/model/registry/versions';
import { action, type Invocation } from './cli/action';
import { printable, warn } from './cli/output';
import { versionsNamed, workspaceOf, type Named } from './models/arguments';
import { comparisonOf, comparisonText } from './models/comparison';
import { historyText, listText, showText } from './models/texts';

/** One model's damage is a warning, unless no model is left to tell of. */
async function ledgersOf(cli: Invocation): Promise<Ledger[]> {
  if (cli.args[0] !== undefined) {
    const workspace = await workspaceOf(cli);
    const ledger = await findLedger(workspace, cli.args[0]);
    (await damageOf(workspace.store, ledger)).forEach(warn);
    return [ledger];
  }
  const workspace = await cli.existingWorkspace();
  if (!workspace) return [];
  const { ledgers, faults, warnings } = await surveyModels(workspace.store);
  if (!ledgers.length && faults.length) throw faults[0];
  warnings.forEach(warn);
  return ledgers;
}

async function list(cli: Invocation): Promise<void> {
  const ledgers = await ledgersOf(cli);
  const versions = ledgers.flatMap((ledger) =>
    ledger.versions.map((entry) => {
      const { version, createdAt, workflowId, settings, converged, metrics, verdict } = entry;
      const [champion, held] = [version === ledger.champions.at(-1), isWaiting(ledger, entry)];
      return {
        name: ledger.name,
        version,
        champion,
        ...verdict,
        held,
        createdAt,
        workflowId,
        settings,
        converged,
        metrics,
      };
    }),
  );
  cli.print(versions, () => (ledgers.length ? listText(ledgers) : `There is no model in ${cli.location} yet.`));
}

async function history(cli: Invocation): Promise<void> {
  const decisions = (await ledgersOf(cli)).flatMap(({ name, decisions }) => decisions.map((one) => ({ name, ...one })));
  cli.print(decisions, () => (decisions.length ? historyText(decisions) : `There is no model in ${cli.location} yet.`));
}

async function show(cli: Invocation<{ all?: boolean }>): Promise<void> {
  const { store } = await workspaceOf(cli);
  const [{ ledger, entry }] = await versionsNamed(cli, 1);
  const { record, model } = await readVersion(store, ledger.name, entry.version);
  const { name, version, createdAt, workflowId, settings, rows, fit, metrics, changes, verdict } = record;
  const shown = {
    ...{
      name,
      version,
      champion: version === ledger.champions.at(-1),
      ...verdict,
      held: isWaiting(ledger, entry),
      createdAt,
      workflowId,
      settings,
    },
    rows,
    fit,
    metrics,
    changes,
    warnings: [...record.warnings, ...record.oddMonths],
    decisions: ledger.decisions.filter((decision) => decision.version === version),
    files: locateFiles(store, name, version),
    inputs: model.madeBy.files,
  };
  cli.print(shown, () => showText({ record, model }, shown, cli.flags.all));
}

/** One version is set against its champion, and the champion against the latest, or else the version before it. */
function pairOf([first, second]: Named[]): [Named, Named] {
  if (second) return [first, second];
  const { ledger, entry } = first;
  const [champion, latest] = [championOf(ledger) ?? entry, ledger.versions[ledger.versions.length - 1]];
  const other = entry !== champion ? champion : entry !== latest ? latest : ledger.versions.at(-2);
  if (!other)
    throw new InputError(`${ledger.name} has only version ${entry.version}.`, 'Name another to compare it with.');
  const pair: [Named, Named] = [{ ...first, entry: other }, first];
  return other.version < entry.version ? pair : [pair[1], pair[0]];
}

async function compare(cli: Invocation): Promise<void> {
  const workspace = await workspaceOf(cli);
  const [a, b] = pairOf(await versionsNamed(cli, 2));
  const [before, after] = await Promise.all(
    [a, b].map(({ ledger, entry }) => readVersion(workspace.store, ledger.name, entry.version)),
  );
  const { rescore } = await import('../core/pipeline/rescoring/rescore');
  const quiet = { progress: (): void => undefined, assertInSession: async (): Promise<void> => {} };
  const context = { workspace, resources: await cli.resources(), signal: cli.signal, workflowId: 'compare', ...quiet };
  const comparison = comparisonOf([before, after], [a.ledger, b.ledger], await rescore(context, [before, after]));
  cli.print(comparison, () => comparisonText(comparison));
}

function printChampion(cli: Invocation, before: Ledger, after: Ledger): void {
  const [previous, version] = [before, after].map(({ champions }) => champions.at(-1));
  const reason = crowningOf(after)?.reason;
  const replacing = previous === undefined ? '' : `, in place of version ${previous}`;
  cli.print({ name: after.name, version, previous, reason }, () =>
    previous === version
      ? `${after.name}@${version} is the champion already.`
      : printable(`${after.name}@${version} is now the champion${replacing}. This holds until there is new data.`),
  );
}

async function promoteVersion(cli: Invocation<{ reason?: string }>): Promise<void> {
  const [{ ledger, entry, numbered }] = await versionsNamed(cli, 1);
  if (!numbered) {
    throw new InputError('Which version?', `Give one, such as ${ledger.name}@${ledger.versions.at(-1)?.version}.`);
  }
  printChampion(
    cli,
    ledger,
    await promote((await workspaceOf(cli)).store, ledger.name, entry.version, cli.flags.reason),
  );
}

async function rollBackChampion(cli: Invocation<{ reason?: string }>): Promise<void> {
  const [{ ledger, entry, numbered }] = await versionsNamed(cli, 1);
  const to = numbered ? entry.version : undefined;
  printChampion(cli, ledger, await rollBack((await workspaceOf(cli)).store, ledger.name, to, cli.flags.reason));
}

export function define(command: Command): void {
  const sub = (usage: string, description: string): Command => command.command(usage).description(description);
  const reason = ['--reason <text>', 'why, for the history'] as const;
  sub('list [name]', 'list the versions of one model, or of all').action(action(list));
  sub('show [model...]', 'show a version: the champion, unless one is named')
    .option('--all', 'print every coefficient')
    .action(action(show));
  sub('compare [models...]', 'score two versions on the same flights; by default the champion and the latest').action(
    action(compare),
  );
  sub('promote <version...>', 'make a version the champion')
    .option(...reason)
    .action(action(promoteVersion));
  sub('rollback [model...]', 'go back to the last sound champion before this one, or to a named earlier one')
    .option(...reason)
    .action(action(rollBackChampion));
  sub('history [name]', 'list every decision with its reason, and how the champion did on new days').action(
    action(history),
  );
  command.addHelpText(
    'after',
    '\nA model is NAME (its champion), NAME@3, or just 3. NAME may be left out for delay, or for the only model.',
  );
}
