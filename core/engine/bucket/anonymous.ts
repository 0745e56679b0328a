import type { Driver } from './driver';
import { failureOf, type Kind } from './failures';

/** What a request without credentials may meet in a public bucket too. */
const AS_IF_PUBLIC: Kind[] = ['no object', 'no bucket', 'passing', 'unreachable', 'local'];

/** Where no credentials are found, reads as anybody may, which is enough for a public bucket. */
export function orAnonymous(signed: Driver, anonymous: Driver): Driver {
  // Remembered, since to look for credentials can take seconds.
  let lack: unknown;

  async function read<T>(request: (driver: Driver) => Promise<T>): Promise<T> {
    let missing = lack;
    if (!missing) {
      try {
        return await request(signed);
      } catch (error) {
        if (failureOf(error).kind !== 'no credentials') throw error;
        lack = missing = error;
      }
    }
    try {
      return await request(anonymous);
    } catch (error) {
      if (AS_IF_PUBLIC.includes(failureOf(error).kind)) throw error;
      // The bucket is private. The next request looks again, in case the credentials were only late.
      lack = undefined;
      throw missing;
    }
  }

  return {
    ...signed,
    get: (...args) => read((driver) => driver.get(...args)),
    page: (...args) => read((driver) => driver.page(...args)),
  };
}
