import { randomInt } from 'node:crypto';
import { tryPort } from '../../workers/server/free-port';

// Below the range from which the system gives ports to connections, one of which could take it before its server does.
const [LOWEST, EACH, SLICES] = [12_000, 2000, 10];
const first = LOWEST + EACH * (Number(process.env.JEST_WORKER_ID ?? 0) % SLICES);
let last = randomInt(EACH);

/** A port for a server that is yet to start. Each of Jest's workers has ports of its own. */
export async function sparePort(): Promise<number> {
  return (await tryPort(first + (++last % EACH))) ?? sparePort();
}
