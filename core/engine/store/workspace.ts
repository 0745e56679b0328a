import type { Json } from '../../base/json';
import type { Resources } from '../threads/job';
import type { InputRoots } from './input-roots';
import type { Store } from './store';

/** Names a step's result, made or not. It is all that travels between steps. */
export interface Ref {
  workspace: string;
  step: string;
  key: string;
  /** In a bucket, the upload that holds a published result's files. No part of the result's identity. */
  upload?: string;
}

export interface FileFacts {
  size: number;
  digest: string;
}

/** One file of a result. A key that depends on it should hold its digest, not its ref. */
export interface FileRef extends FileFacts {
  ref: Ref;
  name: string;
  /** Its permissions, where a command made it with others than 644. */
  mode?: number;
}

/** A published folder of files, with what its maker said about it. */
export interface Result<Made = unknown> {
  ref: Ref;
  made: Made;
  files: FileRef[];
  /** Of the files' names and contents, and of `made`. */
  digest: string;
}

/** Space that a result takes, damaged or not. */
export interface StoredResult {
  ref: Ref;
  /** A file that results share by hard links is divided among them. */
  bytes: number;
  /** Milliseconds since 1970. */
  modified: number;
  /** What a maker left in a bucket when it died before publishing, an hour or more ago. Nothing can need it. */
  orphan: boolean;
}

/** One of the user's files. Its digest changes whenever its content does. */
export interface InputFile extends FileFacts {
  /** An absolute path or a URL. */
  path: string;
}

export interface Inputs {
  /**
   * The files under a file, folder or glob, in order of path, with links followed.
   * @param option Names the option in the error for a pattern that matches nothing.
   * @param resources Lets large files on disk be hashed in threads.
   */
  list(pattern: string, option: string, signal?: AbortSignal, resources?: Resources): Promise<InputFile[]>;
  /** Lends the file on local disk. Fails if it changed since it was listed, or while it was in use. */
  withFile<T>(file: InputFile, use: (path: string) => Promise<T>, signal?: AbortSignal): Promise<T>;
  /** The same, but of a large object in a bucket it lends only the first 2 MiB, and fetches no more. */
  withStart<T>(file: InputFile, use: (path: string) => Promise<T>, signal?: AbortSignal): Promise<T>;
  /** Throws unless the worker's input roots, if it has any, let it download from this http(s) URL. */
  checkSite(url: string): void;
}

/** Inputs of one kind: on disk, or in buckets. */
export type InputSource = Omit<Inputs, 'checkSite'>;

/** The objects under a prefix of any bucket, by their names below it. */
export interface Prefix {
  list(signal: AbortSignal): Promise<{ name: string; size: number; tag: string }[]>;
  /** The object gets the content type that its name's ending stands for. */
  upload(name: string, path: string, signal: AbortSignal): Promise<void>;
  remove(names: readonly string[], signal: AbortSignal): Promise<void>;
}

export interface Unconfined {
  inputs: InputSource;
  prefix(url: string): Promise<Prefix>;
}

/** What a publish must get past. */
export interface Guard {
  signal: AbortSignal;
  /** Throws if this attempt has outlived its session. */
  assertInSession(): Promise<void>;
}

/** Step results, the registry and the way to the user's files. */
export interface Workspace {
  readonly id: string;
  /** As the user would name it: a folder or a URL. */
  readonly location: string;
  readonly store: Store;
  readonly inputs: Inputs;
  /** Where `inputs` may come from. */
  readonly roots: InputRoots;
  /** For paths that come from the worker's own files, which input roots don't confine. */
  readonly unconfined: Unconfined;
  /** This machine's folder for the workspace: the folder itself, or the cache of a bucket. */
  readonly localFolder: string;

  /** Throws if the workspace is a folder that was moved or deleted. Call it before making a folder in `localFolder`. */
  assertInPlace(): void;
  refFor(step: string, version: number, key: Json): Ref;
  /** The result, if it is published and undamaged. */
  find<Made>(ref: Ref): Promise<Result<Made> | undefined>;
  /** Has `build` fill a private folder, then publishes that at once. Of racing makers, all get the winner's result. */
  publish<Made>(ref: Ref, guard: Guard, build: (folder: string) => Promise<Made>): Promise<Result<Made>>;
  /** The same for a folder that is filled already, within one from `withScratch`. It is moved. */
  publishFolder<Made>(ref: Ref, guard: Guard, folder: string, made: Made): Promise<Result<Made>>;
  /** Publishes other results' files, and any small new ones given as text, as one folder without rewriting them. Cached. */
  gather(step: string, files: Record<string, FileRef | string>, guard: Guard): Promise<Result<null>>;
  /** Lends results' files on local disk, in the order given. */
  withFiles<T>(files: readonly FileRef[], use: (paths: string[]) => Promise<T>, signal?: AbortSignal): Promise<T>;
  /** Lends an empty folder on this machine. A dead process's folders are swept later. */
  withScratch<T>(use: (folder: string) => Promise<T>): Promise<T>;
  /** A path beside those folders, which the caller removes. */
  newScratchPath(): string;
  /** Where a user finds a result's folder, which holds its files only, or one file in it. */
  locate(ref: Ref, name?: string): string;
  /** Removes the result, if there is one, so that it is built again. */
  forget(ref: Ref): Promise<void>;
  listResults(): Promise<StoredResult[]>;
  /** Unpublishes at once, then frees the space. Leaves a result that was made anew since it was listed. */
  removeResult(result: StoredResult): Promise<void>;
}

export interface StorageOptions {
  /** Where this machine keeps copies of buckets' files. Default: `crosswind` in the user's cache folder. */
  cacheDir?: string;
  /** The most that those copies may take, unless more is in use at once. Default: 10 GiB. */
  cacheBytes?: number;
  /** The only folders and URLs that inputs may come from. By default, a workflow's input may name those under the worker's folder or in its settings. */
  inputRoots?: readonly string[];
}
