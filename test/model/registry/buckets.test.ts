import { collectGarbage } from '../../../core/engine/gc/collect';
import { openWorkspace } from '../../../core/engine/workspace/open';
import { register } from '../../../core/model/registry/register';
import { resolveModel } from '../../../core/model/registry/resolve';
import { downloadForRun } from '../../../core/pipeline/downloading/for-run';
import { delayRetention } from '../../../core/pipeline/retention/retention';
import { mirror } from '../../flights/download/published';
import { startSite } from '../../flights/download/site-server';
import { startAzure, useEnv, type BucketServer } from '../../support/buckets';
import { scratch } from '../../support/folders';
import { contextFor } from '../../support/steps';
import { IN_SESSION, candidate } from './candidates';

// One kind of bucket is enough here: the store's own tests hold both kinds to the same contract.
describe('in a bucket', () => {
  let server: BucketServer;
  beforeAll(async () => useEnv((server = await startAzure()).env()));
  afterAll(() => server.stop());

  test('racing writers get a number each, and gc keeps the last two champions', async () => {
    const workspace = await openWorkspace(server.newUrl(), { cacheDir: scratch() });
    const data = ['a', 'b', 'c', 'd'];
    const added = await Promise.all(data.map((one) => register(workspace.store, candidate({ data: one }), IN_SESSION)));
    const models = await Promise.all(added.map(({ version }) => resolveModel(workspace, `delay@${version}`)));
    expect(models.map(({ madeBy }) => madeBy.files[0].digest)).toEqual(data);
    expect(await resolveModel(workspace, `${workspace.location}/models/delay/v4/model.json`)).toMatchObject({
      version: 4,
    });

    await collectGarbage(workspace, { keep: 1, guard: IN_SESSION, retentions: [delayRetention] });
    const folders = (await workspace.store.list('models/')).map(({ key }) => key.split('/')[2]);
    expect([...new Set(folders)].sort()).toEqual(['registry.json', 'v3', 'v4']);
  });

  test('what one machine downloaded, another does not', async () => {
    const site = await startSite();
    try {
      const [url, options] = [
        server.newUrl(),
        { ...(await mirror(site, '2024-01')), download: '2024-01', airports: 'JFK' },
      ];
      const night = async () => {
        const workspace = await openWorkspace(url, { cacheDir: scratch() });
        return downloadForRun(await contextFor(options, { workspace }), '2024-01');
      };
      const first = await night();
      expect(site.moved()).toHaveLength(3);
      expect(await night()).toEqual(first);
      expect(site.moved()).toEqual([]);
    } finally {
      site.close();
    }
  });
});
