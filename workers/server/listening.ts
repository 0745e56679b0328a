import { readFileSync, readdirSync, readlinkSync } from 'node:fs';

const LISTEN = '0A';

/** Whether this very process listens on the port. False where that can't be seen, as on macOS, which has no /proc. */
export function isListening(pid: number, port: number): boolean {
  const ending = `:${port.toString(16).toUpperCase().padStart(4, '0')}`;
  try {
    const files = readdirSync(`/proc/${pid}/fd`).map((fd) => readlinkSync(`/proc/${pid}/fd/${fd}`));
    if (!files.some((file) => file.startsWith('socket:'))) return false;
    return readFileSync(`/proc/${pid}/net/tcp`, 'utf8')
      .split('\n')
      .map((line) => line.trim().split(/\s+/))
      .some(
        ([, local, , state, , , , , , inode]) =>
          state === LISTEN && local.endsWith(ending) && files.includes(`socket:[${inode}]`),
      );
  } catch {
    return false;
  }
}
