import { once } from 'node:events';
import { isIPv6 } from 'node:net';
import type { Command } from 'commander';
import { InputError } from '../core/base/errors';
import { action, type Invocation } from './cli/action';
import { note } from './cli/output';
import { table } from './cli/table';
import { addSettingFlags, parseSetting } from './config/settings';
import { CONSOLE_PORT, openConsole, TOKEN_VARIABLE } from './console/open';
import { findLink } from './console/temporal-link';
import { addServerFlags, type ServerFlags, targetOf } from './server/target';
import { isOwnHost } from './serving/host-check';
import { tokenOf } from './serving/token';

interface Flags extends ServerFlags {
  port?: string;
  host?: string;
  allowHost?: string[];
  tokenFile?: string;
  readOnly?: boolean;
  uiUrl?: string;
}

async function serveConsole(cli: Invocation<Flags>): Promise<void> {
  const { port, host = '127.0.0.1', allowHost = [], tokenFile, readOnly = false, uiUrl } = cli.flags;
  const token = await tokenOf(tokenFile, TOKEN_VARIABLE);
  const outside = [isIPv6(host) ? `[${host}]` : host, ...allowHost].find((name) => name && !isOwnHost(name));
  if (outside && !token) {
    throw new InputError(
      `Others could reach the console at ${outside}, so it needs a token.`,
      `Set ${TOKEN_VARIABLE} to one such as \`openssl rand -hex 32\` prints, or give --token-file.`,
    );
  }
  if (uiUrl !== undefined && !(/^https?:\/\//i.test(uiUrl) && URL.canParse(uiUrl)))
    throw new InputError(`--ui-url can't be ${JSON.stringify(uiUrl)}.`, 'Give a URL that starts with http or https.');
  const target = targetOf(cli.flags, await cli.config());
  const { url, drain } = await openConsole(cli, {
    host,
    allowHost,
    token,
    isReadOnly: readOnly,
    port: port === undefined ? undefined : parseSetting('port', port, '.').port,
    link: findLink(target, uiUrl),
  });
  const rows = [
    ['Console', url],
    ['Workspace', cli.location],
  ];
  cli.print({ status: 'ready', url }, () => `${table(rows)}\nready`);
  if (process.stdin.isTTY) note('Press Ctrl-C to stop.');
  if (!cli.signal.aborted) await once(cli.signal, 'abort');
  await drain();
}

export function define(command: Command): void {
  command
    .option('--port <port>', `the port to listen on (default: ${CONSOLE_PORT}, or a free one)`)
    .option('--host <address>', 'the address to listen on; any but loopback needs a token (default: 127.0.0.1)')
    .option('--allow-host <names...>', 'answer to these names too, as behind a proxy; it needs a token')
    .option('--token-file <file>', `require the token in this file (default: ${TOKEN_VARIABLE}, or none)`)
    .option('--read-only', 'show everything, and let nobody act')
    .option('--ui-url <url>', "your cluster's Temporal UI, for links to it");
  addSettingFlags(addServerFlags(command), ['cacheDir', 'cacheSize']).action(action(serveConsole));
}
