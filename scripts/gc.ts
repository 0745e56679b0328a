import type { Command } from 'commander';
import { groupBy } from '../core/base/collections';
import { formatSize, parseSize } from '../core/base/size';
import { counted } from '../core/base/wording';
import { collectGarbage, type Collected } from '../core/engine/gc/collect';
import { bytesOf } from '../core/engine/gc/plan';
import { surveyModels } from '../core/model/registry/damage';
import { delayRetention } from '../core/pipeline/retention/retention';
import { action } from './cli/action';
import { optionsOf } from './cli/option-flags';
import { warn } from './cli/output';
import { table } from './cli/table';

const VERSIONS_NAMED = 10;

function describe({ dryRun, bytesBefore, bytesAfter, removed, running }: Collected): string {
  const groups = groupBy(removed, ({ kind, name }) => (kind === 'result' ? name.split(/[./]/)[0] : kind));
  const rows = [...groups].map(([group, items]) => {
    const [{ kind }] = items;
    const names =
      kind === 'version' && items.length <= VERSIONS_NAMED ? `: ${items.map(({ name }) => name).join(', ')}` : '';
    return [
      `  ${counted(items.length, kind)}${kind === 'result' ? ` of ${group}` : names}`,
      formatSize(bytesOf(items)),
    ];
  });
  const [before, after] = [bytesBefore, bytesAfter].map(formatSize);
  return [
    ...(removed.length
      ? [
          dryRun ? 'Would remove:' : 'Removed:',
          table(rows),
          `The workspace ${dryRun ? 'would go' : 'went'} from ${before} to ${dryRun ? 'about ' : ''}${after}.`,
        ]
      : [`Nothing to remove. The workspace takes ${after}.`]),
    ...(running.length ? [`Kept what these unfinished runs need: ${running.join(', ')}.`] : []),
  ].join('\n');
}

export function define(command: Command): void {
  command
    .option('--dry-run', 'say what would go, and remove nothing')
    .option(
      '--keep <n>',
      "keep each model's newest n versions, its champion and what a rollback or promotion needs (default: all)",
    )
    .option('--max-size <size>', 'then remove the least useful until the workspace fits this, such as 20GB')
    .action(
      action<{ dryRun?: boolean }>(async (cli) => {
        const { keep, maxSize } = optionsOf(cli.flags);
        const workspace = await cli.existingWorkspace();
        if (!workspace) {
          const nothing: Collected = {
            dryRun: Boolean(cli.flags.dryRun),
            bytesBefore: 0,
            bytesAfter: 0,
            removed: [],
            running: [],
            warnings: [],
          };
          return cli.print(nothing, () => `Nothing to remove: there is no workspace at ${cli.location}.`);
        }
        const { warnings: damage } = await surveyModels(workspace.store);
        const collected = await collectGarbage(workspace, {
          retentions: [delayRetention],
          keep,
          maxBytes: maxSize === undefined ? undefined : parseSize(maxSize),
          dryRun: cli.flags.dryRun,
          guard: { signal: cli.signal, assertInSession: async () => {} },
        });
        collected.warnings.unshift(...damage);
        cli.print(collected, () => describe(collected));
        collected.warnings.forEach(warn);
      }),
    );
}
