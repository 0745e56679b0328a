// The files that a run or a part made. A request names one of a list that the workspace's records give, and never a path.
import { open } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { lookup } from 'mrmime';
import type { Masker } from '../../core/engine/commands/secrets';
import type { RunStory } from '../../core/engine/history/entry';
import { RESULTS } from '../../core/engine/store/shelf';
import type { Workspace } from '../../core/engine/store/workspace';
import type { FilesView, PreviewView } from './views';

const MOST_LISTED = 500;
const PREVIEW_BYTES = 64 * 1024;
/** A browser may show these. All else is only for download. */
const SHOWN = /^(text\/html|image\/(png|jpeg|gif|webp|avif|svg\+xml))$/;
/** The sandbox gives a page an origin of its own and no script. The rest lets it load nothing. */
const POLICY = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'self'";

export interface OwnFile {
  name: string;
  size: number;
  /** @param most Bytes from its start. */
  read(most?: number): Promise<Readable>;
}

export interface OwnFiles {
  files: OwnFile[];
  isGone: boolean;
}

export async function storedFile(workspace: Workspace, key: string, name: string): Promise<OwnFile[]> {
  const bytes = (await workspace.store.read(key))?.bytes;
  if (!bytes) return [];
  return [{ name, size: bytes.length, read: async (most) => Readable.from([Buffer.from(bytes.subarray(0, most))]) }];
}

/** @param place A result's folder or a file in it, as `locate` gave it. The workspace may have moved since. */
export async function filesAt(workspace: Workspace, place: string): Promise<OwnFile[] | undefined> {
  const [, step, key, only] = new RegExp(`/${RESULTS}/([^/]+)/([0-9a-f]{16,})/[^/]+(?:/(.+))?$`).exec(place) ?? [];
  const result = step ? await workspace.find({ workspace: workspace.id, step, key }) : undefined;
  return result?.files
    .filter(({ name }) => only === undefined || name === only || name.startsWith(`${only}/`))
    .map((file) => ({
      name: file.name,
      size: file.size,
      // An open file outlives its loan.
      read: async (most) =>
        (await workspace.withFiles([file], ([path]) => open(path))).createReadStream({ end: most && most - 1 }),
    }));
}

/** A file of the model version that a run added. Those are kept apart from the results. */
function registeredFile(workspace: Workspace, place: string): Promise<OwnFile[]> | undefined {
  const [, key, name] = /\/(models\/\w[\w.-]*\/v\d+\/(\w[\w.]*))$/.exec(place) ?? [];
  return key && !place.includes(`/${RESULTS}/`) ? storedFile(workspace, key, name) : undefined;
}

/** Those of one part, or of a step, or with neither those that the run names beside its steps'. */
export async function filesOfRun(
  workspace: Workspace,
  story: RunStory,
  step?: string,
  label?: string,
): Promise<OwnFiles> {
  const places = new Map(Object.entries(story.files));
  const entry = story.steps.find((each) => each.step === step);
  const own = entry?.entries?.find((each) => each.label === label)?.folder;
  const wanted =
    step === undefined
      ? [...places].flatMap(([name, place]) =>
          story.steps.some((each) => each.step === name && each.entries) ? [] : place,
        )
      : [own ?? (entry?.entries && places.get(step)) ?? []].flat();
  const found = await Promise.all(wanted.map((place) => registeredFile(workspace, place) ?? filesAt(workspace, place)));
  const prefix = own || label === undefined || label === step ? '' : `${label}/`;
  const files = found
    .flatMap((some) => some ?? [])
    .flatMap((file) => (file.name.startsWith(prefix) ? { ...file, name: file.name.slice(prefix.length) } : []));
  const isGone = found.some((some, at) => !some && wanted[at].includes(`/${RESULTS}/`));
  return { files: [...new Map(files.map((file) => [file.name, file])).values()], isGone };
}

export const listOf = ({ files, isGone }: OwnFiles): FilesView => ({
  files: files.slice(0, MOST_LISTED).map(({ name, size }) => ({ name, size })),
  more: Math.max(0, files.length - MOST_LISTED),
  isGone,
});

/** @param mask Is given more than is shown, so that a secret which the cut would halve is still found. */
export async function previewOf(file: OwnFile, mask: (text: string) => string): Promise<PreviewView> {
  const bytes = Buffer.concat((await (await file.read(2 * PREVIEW_BYTES)).toArray()) as Buffer[]);
  if (bytes.subarray(0, PREVIEW_BYTES).includes(0)) return { isCut: false };
  const text = mask(new TextDecoder().decode(bytes));
  return { text: text.slice(0, PREVIEW_BYTES), isCut: text.length > PREVIEW_BYTES || file.size > bytes.length };
}

/** @param masker Given to show the file, where a browser can, and not to download it. */
export async function responseOf(file: OwnFile, masker?: Masker): Promise<Response> {
  const type = lookup(file.name) ?? '';
  const isInline = masker && SHOWN.test(type);
  const filter = isInline && /html|svg/.test(type) && masker.stream();
  const name = encodeURIComponent(file.name.split('/').at(-1)!).replace(
    /['()*]/g,
    (mark) => `%${mark.charCodeAt(0).toString(16)}`,
  );
  const headers = {
    'Content-Type': isInline ? type.replace(/html$/, '$&; charset=utf-8') : 'application/octet-stream',
    ...(!filter && { 'Content-Length': String(file.size) }),
    'Content-Disposition': `${isInline ? 'inline' : 'attachment'}; filename*=UTF-8''${name}`,
    'Content-Security-Policy': POLICY,
  };
  async function* body(): AsyncGenerator<Buffer> {
    for await (const chunk of (await file.read()) as AsyncIterable<Buffer>) yield filter ? filter.write(chunk) : chunk;
    if (filter) yield filter.end();
  }
  return new Response(Readable.toWeb(Readable.from(body(), { objectMode: false })) as ReadableStream, { headers });
}
