import { setTimeout as sleep } from 'node:timers/promises';
import { Client, Connection } from '@temporalio/client';
import type { TrainResult } from '../../../core/pipeline/contract/outputs';
import { crosswind, crosswindJson } from '../../support/cli';
import { scratch } from '../../support/folders';
import { describeWithTemporal, startUp } from '../../support/server';
import { mirror, publishMonths, zipName } from './published';
import { dropsAfter, startSite, status, webPage } from './site-server';

describeWithTemporal()('a schedule with downloading on', () => {
  test('makes a model from an empty folder, and the next night moves only the new month', async () => {
    const site = await startSite();
    const { btsUrl, ghcnhUrl } = await mirror(site, '2024-01', '2024-02');
    site.misbehave(`/bts/${zipName('2024-01')}`, status(503), dropsAfter(1000));
    site.misbehave(`/bts/${zipName('2024-02')}`, webPage);
    const pipeline = {
      download: '2024-01..',
      'bts-url': btsUrl,
      'ghcnh-url': ghcnhUrl,
      test: 'last:1m',
      keep: 5,
      schedule: '"30 3 29 2 *"',
    };
    const lines = Object.entries(pipeline).map(([name, value]) => `    ${name}: ${value}\n`);
    const cwd = scratch({ 'temporal.yaml': `pipelines:\n  delay:\n${lines.join('')}` });
    const up = await startUp([], { cwd });
    const client = new Client({ connection: await Connection.connect({ address: up.address }) });

    const seen = new Set<string>();
    async function night(): Promise<TrainResult> {
      await crosswindJson(['schedule', 'trigger', 'delay'], { cwd });
      for (;;) {
        for await (const { workflowId, runId } of client.workflow.list({ query: "WorkflowType = 'trainDelayModel'" })) {
          if (seen.has(runId)) continue;
          seen.add(runId);
          return client.workflow.getHandle(workflowId, runId).result();
        }
        await sleep(200);
      }
    }

    try {
      expect(await crosswind(['schedule', 'apply'], { cwd })).toMatchObject({ status: 0 });
      expect(await night()).toMatchObject({
        model: { version: 1, promoted: true },
        rows: { flights: 60 * 64, incomplete: 0 },
      });
      site.moved();
      await publishMonths(site, '2024-03');
      expect(await night()).toMatchObject({ model: { version: 2 }, rows: { flights: 91 * 64, incomplete: 0 } });
      expect(site.moved()).toEqual([zipName('2024-03')]);
    } finally {
      await client.connection.close();
      await up.stop();
      site.close();
    }
  });
});
