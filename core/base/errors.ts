export interface Place {
  file?: string;
  line?: number;
}

/** The user's options or files are wrong. It is never retried, and a command exits with status 2. */
export class InputError extends Error {
  override readonly name = 'InputError';

  /** Reads as `file, line 3: Problem. Remedy.` Both texts are whole sentences. */
  constructor(problem: string, remedy: string, place: Place = {}) {
    const where = [place.file, place.line === undefined ? '' : `line ${place.line}`].filter(Boolean).join(', ');
    super(`${where && `${where}: `}${problem} ${remedy}`.trim());
  }
}

/** The machine is at fault in a way that a retry won't mend, such as a full disk. A command exits with status 1. */
export class MachineError extends Error {
  override readonly name = 'MachineError';

  constructor(problem: string, remedy: string) {
    super(`${problem} ${remedy}`.trim());
  }
}

// Errors from Node and from native modules aren't always `instanceof Error`, so these look at fields.
function fieldOf(error: unknown, name: string): string | undefined {
  const value: unknown = typeof error === 'object' && error !== null ? Reflect.get(error, name) : undefined;
  return typeof value === 'string' ? value : undefined;
}

export const codeOf = (error: unknown): string | undefined => fieldOf(error, 'code');
export const nameOf = (error: unknown): string | undefined => fieldOf(error, 'name');
export const messageOf = (error: unknown): string => fieldOf(error, 'message') ?? String(error);
