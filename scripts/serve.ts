import { once } from 'node:events';
import type { Command } from 'commander';
import { tuneForLasting } from '../core/engine/threads/tuning';
import { loggerOver } from '../core/engine/steps/logger';
import { openFlightPredictor } from '../core/pipeline/asking/open';
import { logWriter } from '../workers/log';
import { action, type Invocation } from './cli/action';
import { addAskingFlags } from './cli/asking-flags';
import { givenOptions } from './cli/option-flags';
import { note, warn } from './cli/output';
import { table } from './cli/table';
import { addSettingFlags } from './config/settings';
import { appOf } from './serving/app';
import { listen } from './serving/listen';
import { tokenOf } from './serving/token';

interface Flags {
  port?: string;
  host?: string;
  allowHost?: string[];
  model?: string;
  tokenFile?: string;
  fetchWeather?: boolean;
}

const TOKEN_VARIABLE = 'CROSSWIND_SERVE_TOKEN';

async function serve(cli: Invocation<Flags>): Promise<void> {
  tuneForLasting();
  const { port = '8080', host = '127.0.0.1', allowHost, model, fetchWeather, tokenFile } = cli.flags;
  const [token, log] = [await tokenOf(tokenFile, TOKEN_VARIABLE), loggerOver(logWriter(await cli.settings()))];
  const options = { ...givenOptions(cli.flags), workspace: cli.location, model, fetchWeather, log };
  const predictor = await openFlightPredictor(options, await cli.resources(), await cli.storage());
  try {
    const { url, isLoopback, drain } = await listen(appOf(predictor, { token, log }), host, Number(port), allowHost);
    const models = predictor.models();
    if (!token && !isLoopback) warn(`Anyone who can reach ${url} may ask. To require a token, set ${TOKEN_VARIABLE}.`);
    for (const { problem } of models) if (problem) warn(problem);
    const rows = [
      ['Address', url],
      ['Models', models.map(({ name, version }) => `${name}@${version}`).join(', ')],
    ];
    cli.print({ status: 'ready', url, models }, () => `${table(rows)}\nready`);
    if (process.stdin.isTTY) note('Press Ctrl-C to stop.');
    if (!cli.signal.aborted) await once(cli.signal, 'abort');
    log.info('Stopping, once the requests under way are answered.');
    await drain();
  } finally {
    await predictor.close();
  }
}

export function define(command: Command): void {
  command
    .option('--port <port>', 'the port to listen on (default: 8080)')
    .option('--host <address>', 'the address to listen on, such as 0.0.0.0 for all (default: 127.0.0.1)')
    .option('--allow-host <names...>', 'on loopback, answer to these names too, such as the one that a proxy passes on')
    .option('--token-file <file>', `require the bearer token in this file (default: ${TOKEN_VARIABLE}, or none)`)
    .option('--model <model>', 'NAME or NAME@3, for requests that name none (default: delay, or the only one)');
  addSettingFlags(addAskingFlags(command), ['logLevel', 'logFormat']).action(action(serve));
}
