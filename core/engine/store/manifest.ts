import { compareText } from '../../base/collections';
import { InputError } from '../../base/errors';
import { digestOfJson } from './digest';
import type { FileFacts, Ref, Result } from './workspace';

const FORMAT = 1;
export const MANIFEST = 'manifest.json';

export interface NamedFile extends FileFacts {
  name: string;
}

/** What a result holds. A result is published from the moment that its manifest is in place. */
export interface Manifest {
  format: number;
  made: unknown;
  files: NamedFile[];
  digest: string;
  /** In a bucket, the folder beside the manifest that holds the files. */
  upload?: string;
  /** In a bucket, the files' ETags. */
  tags?: string[];
}

/** `made` goes through JSON here, so that its maker gets just what a later run will. */
export function manifestOf(made: unknown, files: readonly NamedFile[]): Manifest {
  const contents = {
    made: JSON.parse(JSON.stringify(made ?? null)) as unknown,
    files: files.map(({ name, size, digest }) => ({ name, size, digest })).sort((a, b) => compareText(a.name, b.name)),
  };
  return { format: FORMAT, ...contents, digest: digestOfJson(contents) };
}

/** Undefined for a damaged manifest. */
export function parseManifest(bytes: Uint8Array, file: string): Manifest | undefined {
  let manifest: Manifest | null;
  try {
    manifest = JSON.parse(new TextDecoder().decode(bytes)) as Manifest | null;
  } catch {
    return undefined;
  }
  if (manifest && manifest.format > FORMAT) throw newerFormat(file, manifest.format);
  const intact =
    manifest?.format === FORMAT && manifest.digest === digestOfJson({ made: manifest.made, files: manifest.files });
  return intact ? manifest! : undefined;
}

export function newerFormat(file: string, format: number): InputError {
  return new InputError(
    `A newer Crosswind wrote this, in format ${format}.`,
    'Upgrade Crosswind, or use another workspace.',
    { file },
  );
}

export function resultOf<Made>({ workspace, step, key }: Ref, manifest: Manifest): Result<Made> {
  const ref = { workspace, step, key, ...(manifest.upload && { upload: manifest.upload }) };
  const files = manifest.files.map((file) => ({ ref, ...file }));
  return { ref, made: manifest.made as Made, files, digest: manifest.digest };
}
