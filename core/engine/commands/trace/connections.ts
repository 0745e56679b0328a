// The servers that a command spoke to.
import { networkInterfaces } from 'node:os';
import { unescaped, type Call } from './strace-log';

export const SOCKET_CALLS = ['socket', 'bind', 'listen', 'getsockname', 'connect', 'sendto', 'sendmsg', 'sendmmsg'];

const ADDRESS = /sin6?_port=htons\((\d+)\)[^"]*"([^"]+)"|sun_path=(@?)"((?:[^"\\]|\\.)*)"/g;
/** DNS, mDNS and LLMNR. A lookup also connects to port 0, to sort its answers. */
const LOOKUP_PORTS = [0, 53, 5353, 5355];
const LOOKUP_OR_LOG =
  /\/(nscd\/socket|systemd\/(resolve|userdb|journal)\/.*|sss\/pipes\/nss|avahi-daemon\/socket|dev\/log)$/;
export const CONTAINER_DAEMON = /\/(docker|podman|containerd|buildkitd)\.sock$|:237[56]$/;

/** A Unix socket has no port, and its path as its host. */
interface Address {
  host: string;
  port?: number;
}

const isOfThisMachine = (host: string): boolean =>
  /^(127\.|0\.0\.0\.0$|::1?$)/.test(host) ||
  Object.values(networkInterfaces()).some((addresses) => addresses?.some(({ address }) => address === host));

export class Connections {
  private readonly contacted = new Map<string, Address>();
  /** By the socket's inode. */
  private readonly bound = new Map<string, Address>();
  /** The sockets that can receive: those that listen, and those for datagrams. */
  private readonly receiving = new Set<string>();

  /** @param realPath Resolves the path of a Unix socket. */
  add({ name, text, result }: Call, realPath: (path: string) => string): void {
    const socket = /socket:\[(\d+)\]/.exec(name === 'socket' ? (result ?? '') : text)?.[1] ?? '';
    const addresses = Array.from(text.matchAll(ADDRESS), ([, port, host, abstract, path]): Address => {
      if (port) return { host: host.replace(/^::ffff:(?=\d+\.)/, ''), port: Number(port) };
      return { host: abstract ? `@${unescaped(path)}` : realPath(unescaped(path)) };
    });
    if (name === 'connect' || name.startsWith('send')) {
      for (const { host, port } of addresses) {
        const label = port === undefined ? host : `${host.includes(':') ? `[${host}]` : host}:${port}`;
        this.contacted.set(label, { host, port });
      }
    } else if (!result) return;
    else if (name === 'listen' || text.includes('SOCK_DGRAM')) this.receiving.add(socket);
    // After a bind to port 0, getsockname tells which one it got.
    else if (addresses.length && (name === 'bind' || this.bound.has(socket))) this.bound.set(socket, addresses[0]);
  }

  servers(): string[] {
    const own = [...this.bound].flatMap(([socket, { host, port }]) =>
      this.receiving.has(socket) ? (port ?? host) : [],
    );
    const isServer = ({ host, port }: Address): boolean =>
      port === undefined
        ? !own.includes(host) && !LOOKUP_OR_LOG.test(host)
        : !LOOKUP_PORTS.includes(port) && !(own.includes(port) && isOfThisMachine(host));
    return [...this.contacted].flatMap(([label, address]) => (isServer(address) ? label : []));
  }
}
