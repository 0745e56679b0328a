import { mkdirSync, renameSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { InputError } from '../../base/errors';
import type { Json } from '../../base/json';
import { digestOfJson } from './digest';
import type { InputRoots } from './input-roots';
import { checkKey } from './keys';
import { resultOf } from './manifest';
import type { Scratch } from './scratch';
import { type Draft, FILES, type Shelf } from './shelf';
import type { Store } from './store';
import type { FileRef, Guard, Inputs, Ref, Result, StoredResult, Unconfined, Workspace } from './workspace';

/** The parts that make a workspace a folder's or a bucket's. */
export interface Backing {
  location: string;
  localFolder(id: string): string;
  store: Store;
  shelf: Shelf;
  scratch: Scratch;
}

export class ShelvedWorkspace implements Workspace {
  readonly location: string;
  readonly localFolder: string;
  readonly store: Store;
  private readonly shelf: Shelf;
  private readonly scratch: Scratch;

  constructor(
    readonly id: string,
    backing: Backing,
    readonly roots: InputRoots,
    readonly inputs: Inputs,
    readonly unconfined: Unconfined,
  ) {
    this.location = backing.location;
    this.localFolder = backing.localFolder(id);
    this.store = backing.store;
    this.shelf = backing.shelf;
    this.scratch = backing.scratch;
  }

  assertInPlace(): void {
    this.scratch.home.assertInPlace();
  }

  refFor(step: string, version: number, key: Json): Ref {
    return this.own({ workspace: this.id, step, key: digestOfJson([step, version, key]) });
  }

  async find<Made>(ref: Ref): Promise<Result<Made> | undefined> {
    const manifest = await this.shelf.find(this.own(ref));
    return manifest && resultOf(ref, manifest);
  }

  publish<Made>(ref: Ref, guard: Guard, build: (folder: string) => Promise<Made>): Promise<Result<Made>> {
    return this.publishWith(ref, guard, [], (folder) => (mkdirSync(folder), build(folder)));
  }

  publishFolder<Made>(ref: Ref, guard: Guard, filled: string, made: Made): Promise<Result<Made>> {
    return this.publishWith(ref, guard, [], (folder) => (renameSync(filled, folder), Promise.resolve(made)));
  }

  async gather(step: string, files: Record<string, FileRef | string>, guard: Guard): Promise<Result<null>> {
    const texts: [string, string][] = [];
    const borrowed: Draft['borrowed'] = [];
    const contents: Json[] = [];
    for (const name of Object.keys(files).sort()) {
      const file = files[checkKey(name)];
      if (typeof file === 'string') texts.push([name, file]);
      else borrowed.push([name, this.ownFile(file)]);
      contents.push(typeof file === 'string' ? { name, text: file } : { name, digest: file.digest, mode: file.mode });
    }
    const ref = this.refFor(step, 0, { gathered: contents });
    const writeTexts = async (folder: string): Promise<null> => {
      mkdirSync(folder);
      for (const [name, text] of texts) {
        this.assertInPlace();
        await mkdir(dirname(join(folder, name)), { recursive: true });
        await writeFile(join(folder, name), text);
      }
      return null;
    };
    return (await this.find<null>(ref)) ?? this.publishWith(ref, guard, borrowed, writeTexts);
  }

  async withFiles<T>(
    files: readonly FileRef[],
    use: (paths: string[]) => Promise<T>,
    signal?: AbortSignal,
  ): Promise<T> {
    return this.shelf.withFiles(
      files.map((file) => this.ownFile(file)),
      use,
      signal,
    );
  }

  withScratch<T>(use: (folder: string) => Promise<T>): Promise<T> {
    return this.scratch.lend(use);
  }

  newScratchPath(): string {
    return this.scratch.newPath();
  }

  locate(ref: Ref, name?: string): string {
    const folder = this.shelf.filesKey(this.own(ref));
    return this.store.locate(name === undefined ? folder : `${folder}/${name}`);
  }

  async forget(ref: Ref): Promise<void> {
    await this.shelf.forget(this.own(ref));
  }

  listResults(): Promise<StoredResult[]> {
    return this.shelf.list(this.id);
  }

  async removeResult(result: StoredResult): Promise<void> {
    this.own(result.ref);
    await this.shelf.remove(result);
  }

  private async publishWith<Made>(
    ref: Ref,
    guard: Guard,
    borrowed: Draft['borrowed'],
    build: (folder: string) => Promise<Made>,
  ): Promise<Result<Made>> {
    this.own(ref);
    guard.signal.throwIfAborted();
    return this.scratch.lend(async (folder) => {
      const made = await build(join(folder, FILES));
      return resultOf(ref, await this.shelf.publish(ref, { folder, made, borrowed }, guard));
    });
  }

  private own(ref: Ref): Ref {
    if (ref.workspace !== this.id) {
      throw new InputError(
        `This worker serves the workspace ${this.location} (${this.id}), but was handed a result of workspace ${ref.workspace}.`,
        'A task queue serves one workspace: give its workers the same --workspace, or give each workspace its own task-queue.',
      );
    }
    if (checkKey(`${ref.step}/${ref.key}`).split('/').length > 2) throw new Error(`A step can't be named ${ref.step}`);
    return ref;
  }

  private ownFile(file: FileRef): FileRef {
    this.own(file.ref);
    checkKey(file.name);
    return file;
  }
}
