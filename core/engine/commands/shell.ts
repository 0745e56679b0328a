// How the text of a step becomes a program, and what to say when the strict shell stops it.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { kept } from '../../base/kept';
import { onPath } from '../../base/programs';
import { someOf } from '../../base/wording';
import type { Ended } from './exec';

const BROKEN_PIPE = 141;
const LOOKS_SECRET = /PASS|PWD|SECRET|TOKEN|KEY|CREDENTIAL|UR[LI]|DSN/i;
/** Linux takes no longer argument. */
const LONGEST_ARGUMENT = 100_000;

/** The variables that every command gets from its worker: paths, locale, proxies, certificates and active environments. */
const BASE = new RegExp(
  `^(${[
    'PATH|HOME|USER|LOGNAME|SHELL|TERM|XDG_(CACHE|CONFIG|DATA)_HOME|XDG_RUNTIME_DIR',
    '(DY)?LD_LIBRARY_PATH|PYTHON(PATH|HOME)|NODE_PATH|R_HOME|R_LIBS(_USER|_SITE)?|JAVA_HOME|GO(ROOT|PATH)|PERL5LIB',
    'LANG|LANGUAGE|LC_[A-Z]+|TZ',
    '(HTTPS?|ALL|NO)_PROXY|(https?|all|no)_proxy',
    'SSL_CERT_(FILE|DIR)|(CURL|REQUESTS|AWS)_CA_BUNDLE|NODE_EXTRA_CA_CERTS',
    'CONDA_(PREFIX|DEFAULT_ENV|EXE|SHLVL)|MAMBA_(EXE|ROOT_PREFIX)|VIRTUAL_ENV|PYENV_(ROOT|VERSION)',
  ].join('|')})$`,
);

let base: NodeJS.ProcessEnv | undefined;
export const baseVariables = (): NodeJS.ProcessEnv =>
  (base ??= Object.fromEntries(Object.entries(process.env).filter(([name]) => BASE.test(name))));

/** By PATH. Under a tracer, the search for bash would take an eighth of a small command's time. */
const shells = new Map<string, string>();

/** @param folder Where to put the text if it must be a file. */
export function wordsOf(text: string, folder: string, { PATH = '' }: NodeJS.ProcessEnv): string[] {
  const [, interpreter, argument] = /^#![ \t]*(\S+)[ \t]*(.*)/.exec(text) ?? [];
  const strict = [kept(shells, PATH, () => onPath('bash', { PATH }) ?? 'bash'), '-euo', 'pipefail'];
  if (!interpreter && Buffer.byteLength(text) < LONGEST_ARGUMENT) return [...strict, '-c', text, 'bash'];
  const script = join(folder, 'script');
  writeFileSync(script, `${text}\n`);
  // Unlike Linux, this splits the words after the interpreter, as `#!/usr/bin/env python3 -u` means.
  return [...(interpreter ? [interpreter, ...argument.split(/\s+/).filter(Boolean)] : strict), script];
}

/** The worker's variables that a program which a command names would read. */
const READERS: [program: RegExp, variables: RegExp][] = [
  [/\b(psql|pg_\w+|psycopg2?|libpq|postgres(ql)?)\b/i, /^PG[A-Z]+$/],
  [/\b(mysql|mariadb)/i, /^MYSQL_/],
  [/\b(aws|boto3?|botocore|s3)\b/i, /^AWS_/],
  [/\b(az|azure|azcopy)\b/i, /^AZURE_/],
  [/\b(gcloud|gsutil|bq|google)\b/i, /^(GOOGLE|CLOUDSDK)_/],
  [/\b(ssh|scp|rsync|git)\b/, /^SSH_AUTH_SOCK$/],
  [/\bdocker\b/, /^DOCKER_/],
  [/\b(kubectl|helm)\b/, /^KUBECONFIG$/],
];

/** The worker's variables that a command didn't get, though its text, its scripts or its output point to them. */
function withheld(clues: string, given: NodeJS.ProcessEnv): string[] {
  const words = new Set(clues.match(/\b[A-Z][A-Z0-9_]{2,}\b/g));
  const read = READERS.flatMap(([program, variables]) => (program.test(clues) ? variables : []));
  return Object.keys(process.env).filter(
    (name) =>
      !Object.hasOwn(given, name) &&
      !/^(PWD|OLDPWD|SHLVL|HOSTNAME)$/.test(name) &&
      (words.has(name) || read.some((variables) => variables.test(name))),
  );
}

/** What to tell the author of a command that failed. `texts` are the command and the scripts that it ran. */
export function adviceOn({ status, tail }: Ended, texts: readonly string[], given: NodeJS.ProcessEnv): string[] {
  const unset = /(\w+): unbound variable/.exec(tail)?.[1];
  const wanted = withheld([...texts, tail].join('\n'), given);
  const isCutShort = status === BROKEN_PIPE || (/\|\s*head\b/.test(texts[0]) && /broken pipe|EPIPE/i.test(tail));
  return [
    isCutShort &&
      'A pipe was cut short, as `head` does: write `{ COMMAND || true; } | head`, or `sed -n 1,10p` in place of `head`.',
    unset &&
      !wanted.includes(unset) &&
      `$${unset} is not set: list it under \`env\`, or write \`\${${unset}:-}\` if it may be empty.`,
    wanted.length > 0 &&
      `It may have wanted ${someOf(wanted)}, which it gets only if you write \`${LOOKS_SECRET.test(wanted[0]) ? 'secrets' : 'env'}: [${wanted[0]}]\`.`,
  ].filter((sentence) => typeof sentence === 'string');
}
