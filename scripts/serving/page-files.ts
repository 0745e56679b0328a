import { readFileSync } from 'node:fs';
import { builtFile } from '../../core/base/paths';

export interface PageFile {
  path: string;
  body: string;
  headers: Record<string, string>;
}

/** The page may load its own files and call its own service, and nothing else. No text can become markup. */
const POLICY = [
  "default-src 'none'",
  ...['script', 'style', 'img', 'connect'].map((kind) => `${kind}-src 'self'`),
  ...['base-uri', 'form-action', 'frame-ancestors'].map((directive) => `${directive} 'none'`),
  "require-trusted-types-for 'script'",
].join('; ');

function fileOf(name: string, type: string, path = `/page/${name}`): PageFile {
  const headers = {
    'Content-Type': `${type}; charset=utf-8`,
    'Content-Security-Policy': POLICY,
    'X-Content-Type-Options': 'nosniff',
    'Referrer-Policy': 'no-referrer',
    'Cache-Control': 'no-cache',
  };
  return { path, body: readFileSync(builtFile(`page/${name}`), 'utf8'), headers };
}

/** The page on which a person asks. It holds nothing of the models, so it is served without the token. */
export function pageFiles(needsToken: boolean): PageFile[] {
  const page = fileOf('index.html', 'text/html', '/');
  if (needsToken) page.body = page.body.replace('data-access="open"', 'data-access="token"');
  return [
    page,
    fileOf('main.js', 'text/javascript'),
    fileOf('page.css', 'text/css'),
    fileOf('icon.svg', 'image/svg+xml'),
  ];
}
