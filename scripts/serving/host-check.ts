// A web page can point its own name at 127.0.0.1 and then read what a local server answers (DNS rebinding).
// The browser still sends that name as Host, which is how such a request is told.

const LOOPBACK_NAMES = /^((.+\.)?localhost|127(\.\d{1,3}){3}|\[::1\]|\[::ffff:127(\.\d{1,3}){3}\])$/;

const nameIn = (host: string): string => host.toLowerCase().replace(/\.?(:\d*)?$/, '');

/**
 * Whether a server on loopback should answer a request with this Host. No browser leaves it out.
 * @param allowed More names, such as the one that a proxy on this machine passes on.
 */
export function isOwnHost(host: string | undefined, allowed: readonly string[] = []): boolean {
  return host === undefined || LOOPBACK_NAMES.test(nameIn(host)) || allowed.map(nameIn).includes(nameIn(host));
}
