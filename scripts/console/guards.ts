// Who may ask, and who may act.
import { createHmac } from 'node:crypto';
import type { Context, MiddlewareHandler } from 'hono';
import { getCookie, setCookie } from 'hono/cookie';
import { bearerOf, isToken } from '../serving/token';

/** The page may load its own files and call its own server, and nothing else. No text can become markup. */
const POLICY = [
  "default-src 'none'",
  ...['script', 'style', 'connect', 'frame'].map((kind) => `${kind}-src 'self'`),
  "img-src 'self' data:",
  ...['base-uri', 'form-action', 'frame-ancestors'].map((directive) => `${directive} 'none'`),
  "require-trusted-types-for 'script'",
].join('; ');

export const safeHeaders: MiddlewareHandler = async (context, next) => {
  await next();
  const { headers } = context.res;
  if (!headers.has('Content-Security-Policy')) headers.set('Content-Security-Policy', POLICY);
  headers.set('X-Content-Type-Options', 'nosniff');
  headers.set('Referrer-Policy', 'same-origin');
  headers.set('Cross-Origin-Resource-Policy', 'same-origin');
  headers.set('Cache-Control', 'no-store');
};

/** A browser says which page made a request. Another port of this machine is another site too. */
function isForeign({ req }: Context): boolean {
  const [site, origin] = [req.header('Sec-Fetch-Site'), req.header('Origin')];
  if (site) return site !== 'same-origin' && site !== 'none';
  return origin !== undefined && (!URL.canParse(origin) || new URL(origin).host !== req.header('Host'));
}

/** No form can send JSON, and a script of another site must first ask leave, which it never gets. */
export const ownPageOnly: MiddlewareHandler = async (context, next) => {
  if (isForeign(context)) return context.json({ error: "Another site's page may not use the console." }, 403);
  const isJson = /^application\/json\s*(;|$)/i.test(context.req.header('Content-Type') ?? '');
  if (context.req.method === 'POST' && !isJson) return context.json({ error: 'Send application/json.' }, 415);
  return next();
};

/** A browser gives the token once, and gets a cookie that its downloads carry too. A script sends it as a bearer. */
export class TokenGuard {
  private readonly cookie: { name: string; value: string };

  constructor(private readonly token: string | undefined) {
    const derived = (use: string): string =>
      createHmac('sha256', token ?? '')
        .update(use)
        .digest('hex');
    // Cookies don't tell ports apart, so two consoles on one host need two names.
    this.cookie = { name: `crosswind-${derived('name').slice(0, 4)}`, value: derived('cookie') };
  }

  admits(context: Context): boolean {
    return (
      this.token === undefined ||
      isToken(bearerOf(context.req.header('Authorization')), this.token) ||
      isToken(getCookie(context, this.cookie.name) ?? '', this.cookie.value)
    );
  }

  signIn(context: Context, given: string): boolean {
    if (this.token === undefined || !isToken(given.trim(), this.token)) return false;
    const secure = context.req.header('Origin')?.startsWith('https:');
    setCookie(context, this.cookie.name, this.cookie.value, { httpOnly: true, sameSite: 'Strict', secure });
    return true;
  }
}
