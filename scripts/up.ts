import type { Command } from 'commander';
import { InputError } from '../core/base/errors';
import { LOOPBACK, tryPort } from '../workers/server/free-port';
import { action, type Invocation } from './cli/action';
import { addSettingFlags } from './config/settings';
import { openConsole, TOKEN_VARIABLE } from './console/open';
import type { Link } from './console/temporal-link';
import { WORKER_SETTINGS, checkWorkerPorts, serveUntilStopped } from './server/serve-until-stopped';
import { DEFAULT_PORT, addServerFlags, targetOf, type ServerFlags } from './server/target';
import { withServer } from './server/with-server';
import { tokenOf } from './serving/token';

async function up(cli: Invocation<ServerFlags>): Promise<void> {
  const config = await cli.config();
  // Listening where `env.local` points is what lets Temporal's own command line find us.
  const env = cli.flags.env ?? (config.environments.has('local') ? 'local' : undefined);
  const { endpoint, namespace, taskQueue } = targetOf({ ...cli.flags, env }, config, {});
  const named = /^(?:127\.0\.0\.1|localhost):(\d+)$/.exec(endpoint?.address ?? '')?.[1];
  if (cli.flags.env && !named) {
    const remedy = `Use \`crosswind worker --env ${env}\` to work for it.`;
    throw new InputError(`env ${env} is a server elsewhere, at ${endpoint?.address}.`, remedy, { file: config.file });
  }
  const { port = Number(named ?? DEFAULT_PORT), uiPort = port + (port > 64_535 ? -1000 : 1000) } = await cli.settings();
  if (port === uiPort) throw new InputError(`The server and its UI can't both have port ${port}.`, 'Change --ui-port.');
  await checkWorkerPorts(cli);
  const { consolePort } = await cli.settings();
  const token = await tokenOf(undefined, TOKEN_VARIABLE);
  const isOurs = consolePort === port || consolePort === uiPort;
  if (consolePort && (isOurs || !(await tryPort(consolePort))))
    throw new InputError(`Port ${consolePort} is in use, or not ours to open.`, 'Choose another with --console-port.');
  await withServer(
    cli,
    {
      command: 'up',
      ports: { port, uiPort },
      target: { namespace, taskQueue },
      meanwhile: () => import('./server/serve'),
    },
    async (server) => {
      const link = async (): Promise<Link> => ({ ...server, ui: server.local?.ui });
      const { url } = await openConsole(cli, { host: LOOPBACK, port: consolePort, link, token });
      await serveUntilStopped(cli, server, url);
    },
  );
}

export function define(command: Command): void {
  addSettingFlags(command, ['port', 'uiPort', 'consolePort', ...WORKER_SETTINGS]);
  addServerFlags(command, { named: false }).action(action(up));
}
