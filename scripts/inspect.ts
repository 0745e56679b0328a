import { Option, type Command } from 'commander';
import { InputError } from '../core/base/errors';
import { counted } from '../core/base/wording';
import { READING_OPTIONS } from '../core/pipeline/options/data';
import { mappingsAt } from '../core/pipeline/reading/mappings';
import { action } from './cli/action';
import { addOptionFlags, optionsOf } from './cli/option-flags';
import { findingsOf } from './inspection/findings';
import { printRows } from './inspection/rows';
import { inputsOf, targetsOf } from './inspection/targets';
import { findingsText } from './inspection/text';

export function define(command: Command): void {
  command
    .argument('<path...>', "raw files, folders or globs; a binary data set's folder; a model file, NAME or NAME@3")
    .option('--rows', "print raw files' rows as they were understood, as CSV")
    .addOption(
      new Option('--draft', "print a mapping for these files' columns, for you to complete").conflicts('rows'),
    );
  addOptionFlags(command, [...READING_OPTIONS, 'recipe', 'formula']).action(
    action<{ rows?: boolean; draft?: boolean }>(async (cli) => {
      const [given, inputs] = [optionsOf(cli.flags), await inputsOf(cli)];
      const targets = await targetsOf(cli, inputs);
      if (cli.flags.draft) return (await import('./inspection/draft')).printDraft(targets, cli);
      const options = { ...given, mappings: await mappingsAt(given.mapping, inputs, cli.signal) };
      if (cli.flags.rows) return printRows(targets, options, cli);
      const findings = await findingsOf(targets, options, cli);
      cli.print(findings, () => findingsText(findings));
      const refused = findings.filter((finding) => finding.kind === 'refused');
      if (!refused.length) return;
      const more = refused.length > 1 ? ` ${counted(refused.length - 1, 'more file')} can't be read either.` : '';
      throw new InputError(refused[0].obstacles[0], more.trim(), { file: refused[0].path });
    }),
  );
}
