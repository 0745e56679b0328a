import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { spawnServer } from '../../workers/server/dev-server';
import { ServerFolder } from '../../workers/server/server-folder';
import { scratch } from '../support/folders';
import { eventually } from './rig';

test("the embedded server doesn't inherit the webhook's URL", async () => {
  const folder = new ServerFolder(scratch());
  const binary = join(scratch(), 'temporal');
  writeFileSync(binary, '#!/bin/sh\necho "$CROSSWIND_NOTIFY_URL|$HARMLESS"\n', { mode: 0o755 });
  const variables = jest.replaceProperty(process, 'env', { CROSSWIND_NOTIFY_URL: 'secret', HARMLESS: 'seen' });
  spawnServer(folder, { binary, port: 0, namespace: 'default' }, () => {});
  variables.restore();
  expect(await eventually(() => readFileSync(folder.log, 'utf8'))).toBe('|seen\n');
});
