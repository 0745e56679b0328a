import { InputError } from '../../core/base/errors';
import { jobHere } from '../../core/engine/threads/job';
import type { ShownRows } from '../../core/flights/sources/inspect/rows';
import { csvCell } from '../../core/flights/sources/rejects';
import type { ReadOptions } from '../../core/flights/sources/settings';
import type { Cell } from '../../core/frames/rows';
import type { Invocation } from '../cli/action';
import { warn, writeOut } from '../cli/output';
import type { Target } from './targets';

interface Printer {
  rows(shown: ShownRows): string;
  end(): string;
}

/** A header comes wherever the columns change, as from flights to weather. */
function csvPrinter(): Printer {
  const line = (cells: Cell[]): string =>
    `${cells.map((cell) => (typeof cell === 'string' ? csvCell(cell) : cell)).join()}\n`;
  let header = '';
  return {
    rows({ names, rows }) {
      const before = header === line(names) ? '' : `${header && '\n'}${line(names)}`;
      header = line(names);
      return before + rows.map(line).join('');
    },
    end: () => '',
  };
}

function jsonPrinter(): Printer {
  let count = 0;
  return {
    rows({ names, rows }) {
      const objects = rows.map((cells) => Object.fromEntries(names.map((name, at) => [name, cells[at]])));
      return objects.map((object) => `${count++ ? ',' : '['}\n${JSON.stringify(object)}`).join('');
    },
    end: () => (count ? '\n]\n' : '[]\n'),
  };
}

export async function printRows(targets: Target[], options: ReadOptions, cli: Invocation): Promise<void> {
  const { shownRows } = await import('../../core/flights/sources/inspect/rows');
  const { withContents } = await import('../../core/flights/sources/open');
  const printer = cli.json ? jsonPrinter() : csvPrinter();
  let begun = false;
  try {
    for (const target of targets) {
      if (target.kind !== 'raw') {
        throw new InputError('--rows is for raw files, and this is none.', 'Leave it out.', { file: target.path });
      }
      await target.lend((path) =>
        withContents({ path, name: target.path }, async (contents) => {
          for await (const shown of shownRows(contents, options, jobHere(cli.signal), warn)) {
            const text = printer.rows(shown);
            begun ||= Boolean(text);
            if (text) await writeOut(text);
          }
        }),
      );
    }
    begun = true;
  } finally {
    // What has been printed stays one JSON value, even if a later file is refused.
    if (begun) await writeOut(printer.end());
  }
}
