export interface StoredObject {
  key: string;
  size: number;
  /** Milliseconds since 1970. */
  modified: number;
}

/** `absent` lets the write through only if there is no such object, a tag only if the object still has it. */
export type Condition = 'absent' | { tag: string };

/** Named bytes in a folder or a bucket. Keys are `/`-separated. A reader sees an object whole or not at all. */
export interface Store {
  read(key: string): Promise<{ bytes: Uint8Array; tag: string } | undefined>;
  /** Resolves to false if the condition did not hold. Of racing writers, exactly one wins. */
  write(key: string, bytes: Uint8Array, condition?: Condition): Promise<boolean>;
  /** Like `write`, but it doesn't wait for the disk, so a power cut may undo or spoil it. For what can be made again. */
  writeUnsynced(key: string, bytes: Uint8Array, condition?: 'absent'): Promise<boolean>;
  /** @param except A folder at the top to leave out. */
  list(prefix: string, except?: string): Promise<StoredObject[]>;
  /** Removes the object of that key and all beneath it. */
  remove(key: string): Promise<void>;
  /** Where a user finds the key: a path or a URL. */
  locate(key: string): string;
}
