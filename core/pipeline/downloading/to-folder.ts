import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { unlessMissing } from '../../base/disk-errors';
import { InputError, codeOf } from '../../base/errors';
import { Scratch } from '../../engine/store/scratch';
import type { Resources } from '../../engine/threads/job';
import { openWorkspace } from '../../engine/workspace/open';
import { download, type Delivery, type Order } from '../../flights/download/download';
import { STATION_MAP, stationMap } from '../../flights/download/weather';
import type { RunOptions } from '../options/options';
import { FolderDestination, OWN_FOLDER } from './folder-destination';
import { orderOf } from './order';

export type FolderOrder = Omit<Order, 'lookUps' | 'wanted' | keyof RunOptions> & {
  options: RunOptions;
  resources: Resources;
};

async function updateStationMap(path: string, links: Delivery['links'], scratch: string): Promise<string[]> {
  const earlier = await readFile(path, 'utf8').catch(unlessMissing);
  if (earlier && !earlier.startsWith(stationMap([]).trim())) {
    return [`${path} is not the map that download writes, so it was left as it is.`];
  }
  const text = stationMap(links, earlier);
  if (text === earlier) return [];
  await writeFile(join(scratch, STATION_MAP), text);
  await rename(join(scratch, STATION_MAP), path);
  return [];
}

/** Brings the option `download` up to date in the folders flights/ and weather/ of `folder`. */
export async function downloadToFolder(
  folder: string,
  { options, resources, ...order }: FolderOrder,
): Promise<Delivery> {
  await mkdir(join(folder, OWN_FOLDER), { recursive: true }).catch((error: unknown) => {
    if (!['EACCES', 'EPERM', 'EROFS', 'ENOTDIR', 'EEXIST'].includes(codeOf(error) ?? '')) throw error;
    throw new InputError(`Files can't be put here (${codeOf(error)}).`, 'Give --out a folder that you can write to.', {
      file: folder,
    });
  });
  return new Scratch(join(folder, OWN_FOLDER)).lend(async (scratch) => {
    // The readers need a workspace, and this one goes when they are done.
    const workspace = await openWorkspace(join(scratch, 'workspace'));
    const { signal } = order;
    const reading = {
      options,
      resources,
      workspace,
      signal,
      workflowId: 'download',
      assertInSession: async () => {},
      progress: () => {},
    };
    const whole = { ...(await orderOf(reading, order.now)), ...order };
    const delivery = await download(whole, new FolderDestination(folder, reading));
    if (delivery.links.length) {
      delivery.warnings.push(
        ...(await updateStationMap(join(folder, 'weather', STATION_MAP), delivery.links, scratch)),
      );
    }
    return delivery;
  });
}
