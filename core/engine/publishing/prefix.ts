import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { mapLimited } from '../../base/limit';
import type { Prefix, Workspace } from '../store/workspace';
import type { Change, Place, State } from './place';

/** Written last, and removed first, since a bucket can't swap many objects at once. Spark's name for it. */
const COMPLETE = '_SUCCESS';

const isMarker = (name: string): boolean => name === COMPLETE || name.endsWith(`/${COMPLETE}`);

export class PrefixPlace implements Place {
  readonly markers = [COMPLETE];

  constructor(
    private readonly workspace: Workspace,
    private readonly prefix: Prefix,
    private readonly signal: AbortSignal,
  ) {}

  async state(): Promise<State> {
    const objects = await this.prefix.list(this.signal);
    return Object.fromEntries(
      objects.filter(({ name }) => name && !name.endsWith('/')).map(({ name, tag }) => [name, tag]),
    );
  }

  digestOf(): Promise<undefined> {
    return Promise.resolve(undefined);
  }

  async apply({ files, staying, removed, confirm }: Change): Promise<State> {
    const { workspace, prefix, signal } = this;
    const stays = new Set(staying);
    const upload = (names: string[]): Promise<unknown> =>
      mapLimited(names, 4, (name) =>
        workspace.withFiles([files[name]], ([path]) => prefix.upload(name, path, signal), signal),
      );
    // A step may have markers of its own, as Spark leaves them. Each goes up after the files that it vouches for.
    const markers = Object.keys(files).filter((name) => isMarker(name) && name !== COMPLETE);
    await confirm();
    await prefix.remove([COMPLETE, ...markers, ...removed.filter(isMarker)], signal);
    await upload(Object.keys(files).filter((name) => !isMarker(name) && !stays.has(name)));
    await prefix.remove(
      removed.filter((name) => !isMarker(name)),
      signal,
    );
    await upload(markers);
    if (Object.hasOwn(files, COMPLETE)) await upload([COMPLETE]);
    else {
      await workspace.withScratch(async (folder) => {
        writeFileSync(join(folder, COMPLETE), '');
        await prefix.upload(COMPLETE, join(folder, COMPLETE), signal);
      });
    }
    return this.state();
  }

  removeIfEmpty(): Promise<void> {
    return this.prefix.remove([COMPLETE], this.signal);
  }
}
