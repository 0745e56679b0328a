import { InputError } from '../../core/base/errors';
import type { Invocation } from '../cli/action';
import { listen, type Listening } from '../serving/listen';
import type { ConsoleOptions } from './project';

export const TOKEN_VARIABLE = 'CROSSWIND_CONSOLE_TOKEN';
export const CONSOLE_PORT = 8234;

interface Address {
  host: string;
  /** Default: the usual one, or any if that is taken. */
  port?: number;
  allowHost?: string[];
}

/** Serves the console. Its code loads with the first request, so an `up` that nobody looks at pays nothing for it. */
export async function openConsole(cli: Invocation, options: ConsoleOptions & Address): Promise<Listening> {
  const { host, port, allowHost } = options;
  let loading: Promise<Parameters<typeof listen>[0]> | undefined;
  const app: Parameters<typeof listen>[0] = {
    fetch: async (...request) =>
      (await (loading ??= import('./app').then(({ appOf }) => appOf(cli, options)))).fetch(...request),
  };
  return listen(app, host, port ?? CONSOLE_PORT, allowHost).catch((error: unknown) => {
    if (port !== undefined || !(error instanceof InputError)) throw error;
    return listen(app, host, 0, allowHost);
  });
}
