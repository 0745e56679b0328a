import { join, parse } from 'node:path';
import type { Step } from '../../engine/steps/step';
import { digestOfJson } from '../../engine/store/digest';
import type { FileRef } from '../../engine/store/workspace';
import { threaded, warmThreads } from '../../engine/threads/pool';
import { describeFiles, type FileDescription } from '../../flights/tables/description';
import type { Exchange } from '../../flights/tables/exchange';
import type { BinaryTable } from '../../flights/tables/outputs';
import type { Outputs } from '../contract/outputs';
import type { RunOptions } from '../options/options';

interface Task {
  file: FileRef;
  exchange: Exchange;
}

const FIT_MODULES = ['core/model/logistic/prepare/file', 'core/model/logistic/passes/shard'];
const call = threaded<typeof import('../../flights/tables/import')>('core/flights/tables/import');

/** Each file of the joined table as an Arrow file, in one folder with their description. */
export const importBinary: Step<RunOptions, Pick<Outputs, 'exportPartitions'>, BinaryTable, Task, FileDescription> = {
  name: 'importBinary',
  version: 2,
  brief: true,

  async plan(_context, { exportPartitions: { files, exchange } }) {
    return files.map((file) => ({
      label: parse(file.name).name,
      key: { file: file.digest, exchange: { ...exchange } },
      task: { file, exchange },
    }));
  },

  build(context, { file, exchange }, folder) {
    const out = join(folder, 'binary.arrow');
    return context.workspace.withFiles(
      [file],
      ([path]) => call('importFile', { path, exchange, out }, context),
      context.signal,
    );
  },

  async finish(context, parts, { exportPartitions }) {
    // The fit comes next, and the threads have nothing to do until then.
    if (!context.options.until) void warmThreads(FIT_MODULES, context.resources.threads);
    const named = parts.map(({ label, result }) => ({ name: `${label}.arrow`, file: result.files[0], ...result.made }));
    const description = describeFiles(named);
    const flights = exportPartitions.months.reduce((sum, month) => sum + month.flights, 0);
    if (description.rows !== flights)
      throw new Error(`Read ${description.rows} of the joined table's ${flights} rows.`);
    const contents = {
      ...Object.fromEntries(named.map(({ name, file }) => [name, file])),
      'description.json': `${JSON.stringify(description, null, 2)}\n`,
    };
    const gathered = await context.workspace.gather('binary', contents, context);
    const byName = new Map(gathered.files.map((file) => [file.name, file]));
    const files = named.map(({ name }) => byName.get(name)!);
    return {
      output: { folder: gathered.ref, files, description, digest: digestOfJson(files.map(({ digest }) => digest)) },
      summary: { files: { binary: context.workspace.locate(gathered.ref) } },
    };
  },
};
