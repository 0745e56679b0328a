import type { Dispatcher } from 'undici';
import { InputError } from './errors';

const variable = (name: string): string | undefined =>
  process.env[name.toLowerCase()] || process.env[name] || undefined;

function proxyIn(name: string): string | undefined {
  const text = variable(name)?.trim();
  if (!text) return undefined;
  const url = text.includes('://') ? text : `http://${text}`;
  if (/^https?:/i.test(url) && URL.canParse(url)) return url;
  // The value is not shown, since it may hold a password.
  throw new InputError(`${name} is not the URL of an HTTP proxy.`, 'Write it as http://HOST:PORT.');
}

const dispatchers = new Map<string, Dispatcher>();

type Request = Pick<RequestInit, 'method' | 'redirect' | 'signal'> & { headers: Record<string, string>; body?: string };

/** A request that honours HTTPS_PROXY, HTTP_PROXY and NO_PROXY, which Node's own `fetch` does not. */
export async function fetchByProxy(url: URL, request: Request): Promise<Response> {
  const [httpProxy, httpsProxy] = ['HTTP_PROXY', 'HTTPS_PROXY'].map(proxyIn);
  if (!httpProxy && !httpsProxy) return fetch(url, request);
  const undici = await import('undici');
  // Most proxies open tunnels only to port 443, so plain HTTP is handed to them as it is.
  const settings = { httpProxy, httpsProxy, noProxy: variable('NO_PROXY') ?? '', proxyTunnel: false };
  const key = JSON.stringify(settings);
  if (!dispatchers.has(key)) dispatchers.set(key, new undici.EnvHttpProxyAgent(settings));
  return (await undici.fetch(url, { ...request, dispatcher: dispatchers.get(key) })) as unknown as Response;
}
