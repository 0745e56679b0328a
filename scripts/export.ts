import { extname, resolve } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../core/base/errors';
import { writeWhole } from '../core/base/write-whole';
import { isUrl } from '../core/engine/store/pattern';
import { caseDepthOf, modelAsSql } from '../core/model/export/sql';
import { faultOfBasis, meaningOf, onBasis, outcomeIn } from '../core/model/scoring/fits';
import { refuseOverwriting } from '../core/pipeline/batch/output-file';
import { action } from './cli/action';
import { findModel } from './cli/find-model';
import { warn } from './cli/output';

const SQL_SERVER_CASE_DEPTH = 10;

interface Flags {
  model: string;
  format?: string;
  out: string;
  table?: string;
  basis?: string;
}

function formatOf({ format, out, table }: Flags): 'sql' | 'onnx' {
  if (!out || isUrl(out))
    throw new InputError(`--out can't be ${JSON.stringify(out)}.`, 'Give a file on this machine.');
  const named = (format ?? extname(out).slice(1)).toLowerCase();
  if (named !== 'sql' && named !== 'onnx') {
    const problem =
      format === undefined
        ? `The name ${out} doesn't tell the format.`
        : `--format can't be ${JSON.stringify(format)}.`;
    throw new InputError(problem, 'Give --format sql or --format onnx.');
  }
  if (named === 'onnx' && table !== undefined)
    throw new InputError('An ONNX model reads no table.', 'Leave --table out.');
  return named;
}

export function define(command: Command): void {
  command
    .requiredOption('--model <model>', 'NAME for its champion, NAME@3, or a model file')
    .option('--format <format>', "sql or onnx (default: the output's ending)")
    .requiredOption('--out <file>', 'the file to write')
    .option('--table <name>', 'the table that the SQL reads (default: flights)')
    .option(
      '--basis <basis>',
      "which of the model's fits: operations, weather or schedule (default: the richest that answers)",
    )
    .action(
      action<Flags>(async (cli) => {
        const format = formatOf(cli.flags);
        const file = await findModel(cli, cli.flags.model);
        const fault = cli.flags.basis === undefined ? undefined : faultOfBasis(file, cli.flags.basis);
        if (fault) throw new InputError(...fault);
        const model = onBasis(file, cli.flags.basis);
        const content =
          format === 'sql'
            ? modelAsSql(model, cli.flags.table)
            : (await import('../core/model/export/onnx')).modelAsOnnx(model);
        const out = resolve(cli.flags.out);
        refuseOverwriting(out, [cli.flags.model]);
        await writeWhole(out, content);

        const tooDeep = typeof content === 'string' && caseDepthOf(content) > SQL_SERVER_CASE_DEPTH;
        const warnings = tooDeep ? ["The formula's arithmetic nests CASE more deeply than SQL Server allows."] : [];
        warnings.forEach(warn);
        const inputs = model.inputs.map(({ name, type }) => ({ name, type }));
        const { name, version, basis } = model;
        cli.print(
          { model: { name, version }, outcome: outcomeIn(model).column, basis, format, out, inputs, warnings },
          () =>
            `Wrote ${name}@${version} as ${format.toUpperCase()} to ${out}. It reads ${inputs.map(({ name }) => name).join(', ') || 'no column'}.\n${meaningOf(model)}`,
        );
      }),
    );
}
