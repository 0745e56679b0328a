// Lists a step's parts.
import { basename, dirname } from 'node:path';
import { compareText, groupBy } from '../../base/collections';
import { InputError } from '../../base/errors';
import { someOf } from '../../base/wording';
import type { StepSpec } from '../graph-files/graph-file';
import { splitPattern } from '../graph-files/paths';
import { fillGlob, fillPath, placeholdersIn, widened } from '../graph-files/templates';
import { labelsInBrief } from '../graph/labels';
import { refuseTooMany } from '../graph/order';
import type { Facts } from '../runs/part-records';
import type { Handover } from '../steps/handover';
import { namesIn } from '../store/files-under';
import { Glob, GLOB_START, isClutter, noMatch } from '../store/glob';
import { isUrl, resolvePattern } from '../store/pattern';
import { type FileState, statsOf } from './file-state';
import type { Shape } from './part';

const MOST_PARTS = 250_000;

export function refuseTooManyParts(count: number, { step, place }: StepSpec): void {
  refuseTooMany(
    count,
    MOST_PARTS,
    `parts in ${step}`,
    'Give each part more to do, such as a folder in place of a file.',
    place,
  );
}

/** Whether an option such as `force` names this part. */
export const isNamedIn = (chosen: readonly string[] = [], { step, label }: { step: string; label: string }): boolean =>
  chosen.some((each) => each === step || each === `${step}:${label}` || `${step}:${label}`.startsWith(`${each}/`));

export function refuseUnknownLabels(chosen: readonly string[], step: string, shapes: readonly Shape[]): void {
  const labels = chosen.length ? shapes.map(({ label }) => label) : [];
  const stray = chosen.find(
    (each) => each.startsWith(`${step}:`) && !labels.some((label) => isNamedIn([each], { step, label })),
  );
  const label = stray?.slice(step.length + 1);
  if (label !== undefined)
    throw new InputError(`${step} has no part ${label}.`, `Its parts are ${labelsInBrief(labels)}.`);
}

/** Drops the files that the step's `!` globs leave out. */
export const withoutExcluded = (facts: Facts, isExcluded?: (name: string) => boolean): Facts =>
  isExcluded ? Object.fromEntries(Object.entries(facts).filter(([name]) => !isExcluded(name))) : facts;

/** An inbox that is there, with nothing in it yet. A glob that misses files which are there is a mistake. */
const isEmptyInbox = async (start: string, files: FileState, { place }: StepSpec): Promise<boolean> =>
  isUrl(start)
    ? !Object.keys(await files.matching(start, { place })).length
    : Boolean(statsOf(start)?.isDirectory()) && namesIn(start).every(isClutter);

/** A part for each file of a glob, each folder of one that ends in `/`, or each value that its `{label}` takes. */
export async function itemsOf(
  template: string,
  spec: StepSpec,
  files: FileState,
  params: Record<string, string>,
  warn: (warning: string) => void,
): Promise<Shape[]> {
  const pattern = fillGlob(template, params);
  const isFolders = pattern.endsWith('/') && GLOB_START.test(pattern);
  const trimmed = pattern.replace(/(?<=.)\/+$/, '');
  const { start, rest } = splitPattern(files.folder, trimmed);
  const passedOver: string[] = [];
  const found = await files.matching(widened(trimmed), {
    place: spec.place,
    onPassedOver: (name) => passedOver.push(name),
  });
  if (passedOver.length)
    warn(
      `${spec.step} has no part for ${someOf(passedOver, 5)}, whose name looks temporary. To take such files, end its glob in their ending.`,
    );

  const glob = new Glob(widened(rest) || '**');
  const capture = placeholdersIn(rest).includes('label') ? Glob.capturing(rest, '{label}') : undefined;
  const places = Object.keys(withoutExcluded(found, files.exclusionOf(spec, params)))
    .sort(compareText)
    .flatMap((name) => {
      const path = files.pathOf(name);
      const below = path.slice(start.length).replace(/^\//, '') || basename(path);
      const item = isFolders || capture ? glob.startOf(below) : below;
      if (item === undefined || (isFolders && item === below)) return [];
      return { name, label: capture?.(item) ?? item, item: item === below ? name : files.nameOf(`${start}/${item}`) };
    });
  if (!places.length && !Object.keys(found).length && !(await isEmptyInbox(start, files, spec)))
    throw new InputError(noMatch(resolvePattern(files.folder, template), 'for-each').message, '', spec.place);
  return [...groupBy(places, ({ label }) => label)].map(([label, own]) => {
    if (label.includes('\\') || /^\.\.?$/.test(label))
      throw new InputError(`A part can't be named ${label}.`, 'Rename the file.', { file: files.pathOf(own[0].name) });
    const facts = Object.fromEntries(own.map(({ name }) => [name, found[name]]));
    const objects = isUrl(start) ? own.map(({ name }) => files.objectOf(name)) : undefined;
    return { label, item: { name: own[0].item, files: facts, objects } };
  });
}

/** A part for each file that an earlier step made. Its label is the file's name there. */
export function madeFilesOf(
  { files }: Handover,
  step: string,
  template: string,
  params: Record<string, string>,
): Shape[] {
  const glob = new Glob(fillPath(template, params));
  // A step's summary is about its files, and no more one of them than a hidden one is.
  const isWanted = (name: string): boolean =>
    glob.takes(name) && (basename(name) !== 'summary.json' || /\.json$/.test(template));
  const names = Object.keys(files).filter(isWanted);
  const taken = new Set(names);
  return names
    .filter((name) => !taken.has(dirname(name)))
    .map((name) => ({ label: name, source: name, item: { under: `${step}/${name}` } }));
}

/** Keeps a value from making folders of a label, or from running into the next. */
const inLabel = (value: string): string => value.replace(/[%/\\,\p{Cc}]/gu, encodeURIComponent);

/** Each of the parts, or else the step's one, for each combination of the matrix. */
export function withMatrix(shapes: Shape[] | undefined, spec: StepSpec): Shape[] {
  if (!spec.matrix) return shapes ?? [{ label: spec.step }];
  const axes = Object.entries(spec.matrix);
  refuseTooManyParts(
    axes.reduce((count, [, values]) => count * values.length, shapes?.length ?? 1),
    spec,
  );
  const combinations = axes.reduce<Record<string, string>[]>(
    (partial, [name, values]) => partial.flatMap((each) => values.map((value) => ({ ...each, [name]: value }))),
    [{}],
  );
  const labelled = combinations.map((matrix) => ({
    matrix,
    label: Object.entries(matrix)
      .map(([name, value]) => `${name}=${inLabel(value)}`)
      .join(','),
  }));
  const long = labelled.find(({ label }) => Buffer.byteLength(label) > 255);
  if (long)
    throw new InputError(
      `The label ${long.label} is too long to name a folder.`,
      'Give the matrix shorter values.',
      spec.place,
    );
  if (!shapes) return labelled;
  return shapes.flatMap((shape) =>
    labelled.map(({ matrix, label }) => ({
      ...shape,
      label: `${shape.label}/${label}`,
      matrix: { ...shape.matrix, ...matrix },
    })),
  );
}

/** The parts that a step planned itself. Their labels name folders, so each is made plain and its own. */
export function plannedShapes(parts: readonly NonNullable<Shape['planned']>[]): Shape[] {
  const counts = new Map<string, number>();
  return parts.map((planned) => {
    const label = String(planned.label)
      .split('/')
      .map((name) => name.replace(/^\.{0,2}$|[\\\0]/g, '_'))
      .join('/');
    counts.set(label, (counts.get(label) ?? 0) + 1);
    return { label: counts.get(label) === 1 ? label : `${label} (${counts.get(label)})`, planned };
  });
}
