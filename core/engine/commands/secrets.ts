// A step's secrets: which variables they are, what of them goes into a key, and how they are kept out of its output.
import picomatch from 'picomatch';

export type Secrets = Record<string, string>;

const MASK = '***';
/** A shorter piece of a secret, such as a line of `}` in a key file, would mask ordinary text. */
const SHORTEST_PIECE = 4;
const SHORTEST_TOKEN = 16;
/** The user, host and path. `URL` refuses several hosts, and misreads a password that has a bare `/` or `#`. */
const URL_PARTS =
  /^(?:jdbc:)?[a-z][\w+.-]*:\/\/(?:([^/?#:]*(?::(?!\d+[/?;])[^]*?)?)@(?![^/?]*@))?([^/?#;\s]*)([^?#;\s]*)/i;
const CREDENTIAL =
  /\b\w*(?:pass(?:word|wd)?|pwd|secret|token|key|sig(?:nature)?)["']?\s*[=:]\s*("[^"]+"|'[^']+'|[^\s&;,]+)/gi;

/** The worker's variables that the names or globs pick, in order of name. */
export function pickSecrets(patterns: readonly string[], env: NodeJS.ProcessEnv): Secrets {
  const isPicked = picomatch([...patterns]);
  const names = Object.keys(env).filter((name) => name && env[name] !== undefined && isPicked(name));
  return Object.fromEntries(names.sort().map((name) => [name, env[name]!]));
}

/**
 * The host and path of each secret that is a URL: another database gives another result, and a new password doesn't.
 * A webhook's path is itself secret, so store only a digest of this.
 */
export function keyOfSecrets(secrets: Secrets): Record<string, string> {
  return Object.fromEntries(
    Object.entries(secrets).flatMap(([name, value]) => {
      const [, , host, path] = URL_PARTS.exec(value.trim()) ?? [];
      return host === undefined ? [] : [[name, host.toLowerCase() + path]];
    }),
  );
}

function urlDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** The parts of a secret that a program may print by themselves: its lines, and a password or token within it. */
function piecesOf(secret: string): string[] {
  const [, user = ''] = URL_PARTS.exec(secret.trim()) ?? [];
  // A webhook's path is its password, and clients print it without the host.
  const [, path = ''] = /^https?:\/\/[^/]*(\/\S*)/i.exec(secret.trim()) ?? [];
  const inPath = [path, ...path.split(/[/?&=]/)].filter((piece) => piece.length >= SHORTEST_TOKEN);
  // With no password, the user's name is the token.
  const password = user.slice(user.indexOf(':') + 1);
  const named = Array.from(secret.matchAll(CREDENTIAL), ([, value]) => value.replace(/^(["'])(.*)\1$/, '$2'));
  const lines = secret.split(/[\r\n]+/).map((line) => line.trim());
  const pieces = [...lines, ...[password, ...named, ...inPath].flatMap((piece) => [piece, urlDecoded(piece)])];
  // `curl -v` prints this for basic authentication.
  const basic = user.includes(':') ? [Buffer.from(urlDecoded(user)).toString('base64')] : [];
  return [secret, ...basic, ...pieces.filter((piece) => piece.length >= SHORTEST_PIECE)];
}

const bytesOf = (text: string): string => Buffer.from(text).toString('latin1');
const hex = (character: string, digits: number): string => character.charCodeAt(0).toString(16).padStart(digits, '0');
const percentEncoded = (text: string, unsafe: RegExp): string =>
  bytesOf(text).replace(unsafe, (byte) => `%${hex(byte, 2).toUpperCase()}`);

const C_ESCAPES: Record<string, string> = { '\n': 'n', '\r': 'r', '\t': 't', '\x1b': 'E', '\\': '\\', "'": "'" };
const cEscaped = (byte: string): string => `\\${C_ESCAPES[byte] ?? byte.charCodeAt(0).toString(8).padStart(3, '0')}`;

/** The ways in which programs print a text, with a character for each byte. */
function spellingsOf(text: string): string[] {
  const json = JSON.stringify(text).slice(1, -1);
  const unicodeEscaped = (unsafe: RegExp): string => json.replace(unsafe, (unit) => `\\u${hex(unit, 4)}`);
  const inUrls = [/[^\w.~-]/g, /[^\w.~/-]/g, /[^\w.~!*'()-]/g, /[^\w.*-]/g].map((unsafe) =>
    percentEncoded(text, unsafe),
  );
  const spellings = [
    text,
    ...inUrls.flatMap((encoded) => [encoded, encoded.replaceAll('%20', '+')]),
    ...inUrls.map((encoded) => encoded.replace(/%../g, (escape) => escape.toLowerCase())),
    // JSON as JavaScript, Python, Go and PHP write it.
    ...[json, unicodeEscaped(/[^ -~]/g), unicodeEscaped(/[<>&]/g), json.replaceAll('/', '\\/')],
    // As `set -x` prints it in quotes, in $'…' with and without a UTF-8 locale, and in [[ ]], and as `printf %q` does.
    text.replaceAll("'", "'\\''"),
    text.replace(/[^ -\uffff]|[\x7f\\']/g, cEscaped),
    bytesOf(text).replace(/[^ -~]|[\\']/g, cEscaped),
    text.replace(/./gsu, '\\$&'),
    text.replace(/[ !"$&'()*,;<>?[\\\]^`{|}]/g, '\\$&'),
    // As `export -p` does.
    text.replace(/["$\\`]/g, '\\$&'),
    Buffer.from(text).toString('base64'),
  ];
  return [...spellings.map(bytesOf), bytesOf(text).replace(/./gs, '\\$&')];
}

/** Masks a stream of output. Each call gives what may now be shown. */
export interface StreamMasker {
  /** Holds back only an ending that may be the start of a secret. */
  write(chunk: Buffer): Buffer;
  end(): Buffer;
}

export class Masker {
  /** With a character for each byte, so that output which is not text passes through whole. */
  private readonly spellings: string[];

  constructor(secrets: Secrets) {
    const values = Object.values(secrets).filter((value) => value.trim());
    this.spellings = [...new Set(values.flatMap(piecesOf).flatMap(spellingsOf))];
  }

  mask(text: string): string {
    const stream = this.stream();
    return String(Buffer.concat([stream.write(Buffer.from(text)), stream.end()]));
  }

  /** One for each of stdout and stderr. */
  stream(): StreamMasker {
    let held = '';
    // How many of the held bytes belong to a secret whose mask has been shown.
    let covered = 0;
    const release = (end: number): Buffer => {
      let [shown, at] = ['', covered];
      for (const [from, to] of this.placesIn(held)) {
        if (from >= end) break;
        // Secrets that overlap share a mask.
        if (from >= at) shown += held.slice(at, from) + MASK;
        at = Math.max(at, to);
      }
      shown += held.slice(at, end);
      [held, covered] = [held.slice(end), Math.max(0, at - end)];
      return Buffer.from(shown, 'latin1');
    };
    return {
      write: (chunk) => (this.spellings.length ? release(this.doubtFrom((held += chunk.toString('latin1')))) : chunk),
      end: () => release(held.length),
    };
  }

  private placesIn(text: string): [from: number, to: number][] {
    const places: [number, number][] = [];
    for (const spelling of this.spellings) {
      for (let at = -1; (at = text.indexOf(spelling, at + 1)) >= 0;) places.push([at, at + spelling.length]);
    }
    return places.sort(([a], [b]) => a - b);
  }

  /** Where the longest ending begins that more output could make into a secret. */
  private doubtFrom(text: string): number {
    let first = text.length;
    for (const spelling of this.spellings) {
      for (let at = text.length - spelling.length; (at = text.indexOf(spelling[0], at + 1)) >= 0 && at < first;) {
        if (spelling.startsWith(text.slice(at))) first = at;
      }
    }
    return first;
  }
}
