import { inspect } from 'node:util';
import { exec } from '../commands/exec';
import type { PartLog } from '../runs/part-log';
import { loggerOver } from '../steps/logger';
import type { BaseContext, Logger, StepContext } from '../steps/step';

/** @param mask Hides secrets. */
export function loggerOf(step: string, kept?: PartLog, workerLog?: Logger, mask = (text: string) => text): Logger {
  return loggerOver((level, message, fields) => {
    const details = fields ? ` ${inspect(fields, { breakLength: Infinity })}` : '';
    kept?.add(Buffer.from(mask(`${new Date().toISOString()} ${level.toUpperCase()} ${message}${details}\n`)));
    workerLog?.[level](mask(message), { ...(mask(details) === details ? fields : { fields: mask(details) }), step });
  });
}

/** Lends a step its context for one phase. Afterwards no command that it began still runs, and its log is saved. */
export async function withStepContext<Options, T>(
  { workerLog, adopt, ...base }: BaseContext<Options>,
  own: Pick<StepContext<Options>, 'step' | 'earlier'> & { kept?: PartLog },
  work: (context: StepContext<Options>) => Promise<T>,
): Promise<T> {
  const { step, earlier, kept } = own;
  const over = new AbortController();
  const commands: Promise<unknown>[] = [];
  const context: StepContext<Options> = {
    ...base,
    step,
    earlier,
    log: loggerOf(step, kept, workerLog),
    exec(command, options) {
      const owner = {
        signal: AbortSignal.any([base.signal, over.signal]),
        adopt,
        print: (chunk: Buffer) => kept?.add(chunk),
      };
      const running = exec(owner, command, options);
      commands.push(running.catch(() => undefined));
      return running;
    },
  };
  try {
    return await work(context);
  } finally {
    over.abort();
    await Promise.all(commands);
    await kept?.save();
  }
}
