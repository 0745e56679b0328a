import picomatch from 'picomatch';
import { InputError } from '../../base/errors';
import type { FlightLayout } from './flights/layouts/layout';
import type { Layout } from './layouts';
import { columnsFound, nearestName, type Header } from './table/header';
import type { Recogniser, Table } from './table/table';
import { FIELDS } from './mapping/fields';
import type { TableMapping } from './mapping/mapping';
import { mappedWeather } from './mapping/weather';

const LAYOUT_NAME = 'as mapped';

type Found = { table: Table; layout?: Layout };

const unmatched = ({ columns }: TableMapping, header: Header): string[] =>
  Object.keys(columns).filter((key) => header.named(columns[key]) === undefined);
const namesColumns = ({ columns }: TableMapping): boolean => Object.keys(columns).length > 0;

function layoutOf(mapping: TableMapping): Layout {
  const { kind, header, columns } = mapping;
  // A row without a header has as many cells as there are names, and a number among them.
  const headerless = header && {
    columns: header,
    shape: new RegExp(`^(?=(.*\\|)?\\d)([^|]*\\|){${header.length - 1}}[^|]*$`),
  };
  if (kind === 'weather') return { name: LAYOUT_NAME, headerless, fits: () => false, ...mappedWeather(mapping) };
  const roles = Object.entries(columns).map(([key, name]) => [FIELDS.flights[key].role, [name]]);
  return { kind, name: LAYOUT_NAME, headerless, columns: Object.fromEntries(roles), mapping } satisfies FlightLayout;
}

/** The mappings that may be for one file, which come before the known layouts. */
export class MappedFile implements Recogniser<Layout> {
  private readonly layouts: Map<TableMapping, Layout>;

  constructor(
    mappings: readonly TableMapping[],
    name: string,
    private readonly known: Recogniser<Layout>,
  ) {
    const path = name.replace(/[\\!]/g, '/').replace(/^\/+/, '');
    const isFor = (glob: string): boolean =>
      picomatch.isMatch(path, `**/${glob.replace(/^\.?\//, '').replace(/\/$/, '')}{,/**}`, { dot: true, nocase: true });
    this.layouts = new Map(
      mappings.filter(({ files }) => !files || isFor(files)).map((mapping) => [mapping, layoutOf(mapping)]),
    );
  }

  byHeader(header: Header): Layout | undefined {
    const fitting = [...this.layouts].find(([mapping]) => namesColumns(mapping) && !unmatched(mapping, header).length);
    return fitting?.[1] ?? this.known.byHeader(header);
  }

  byShape(rows: string[][]): Layout | undefined {
    const fits = ({ headerless }: Layout): boolean =>
      2 * rows.filter((row) => headerless?.shape.test(row.join('|'))).length > rows.length;
    return [...this.layouts.values()].find(fits) ?? this.known.byShape(rows);
  }

  /** Opens the file in each encoding that a mapping names, until one of those mappings fits, and else as any other. */
  async open(
    openIn: (encoding: string | undefined, known: this) => Promise<Found>,
  ): Promise<Found & { mapping?: TableMapping }> {
    const named = new Set([...this.layouts.keys()].flatMap(({ encoding }) => encoding ?? []));
    let mistake: unknown;
    for (const encoding of named) {
      try {
        const found = await openIn(encoding, this);
        const mapping = this.mappingOf(found.table, found.layout);
        if (mapping?.encoding === encoding) return { ...found, mapping };
      } catch (error) {
        mistake ??= error;
      }
    }
    try {
      const found = await openIn(undefined, this);
      const mapping = this.mappingOf(found.table, found.layout);
      if (found.layout || !mistake) return { ...found, mapping };
    } catch (error) {
      mistake ??= error;
    }
    throw mistake;
  }

  /** The mapping that counts for the table as it was opened. One that was meant for it and doesn't fit is refused. */
  private mappingOf({ name, header, format }: Table, layout: Layout | undefined): TableMapping | undefined {
    const own = [...this.layouts].find(([, each]) => each === layout)?.[0];
    const candidates = own ? [own] : [...this.layouts.keys()].filter(({ kind }) => !layout || kind === layout.kind);
    for (const mapping of format.includes('no header') && !own ? [] : candidates) {
      const lacking = unmatched(mapping, header);
      const meant = own ?? mapping.files ?? (layout ? 3 : 2) * lacking.length <= Object.keys(mapping.columns).length;
      if (!lacking.length || !meant) continue;
      const wanted = mapping.columns[lacking[0]];
      const remedy = `Did you mean ${nearestName(wanted, header.names)}? ${columnsFound(header)} If this mapping is for other files, say which with \`files\`.`;
      throw new InputError(`${name} has no column ${wanted}.`, remedy, {
        file: mapping.place.file,
        line: mapping.place.columns[lacking[0]],
      });
    }
    return own ?? candidates.find((mapping) => !namesColumns(mapping));
  }
}
