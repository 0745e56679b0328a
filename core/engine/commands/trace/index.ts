// Watches a command with strace, and tells what it read, listed, wrote and connected to.
export { fsPath } from './byte-paths';
export { namesIn } from './listed-names';
export type { Listing, Observed, Read, Write } from './observed';
export type { Tracer } from './tracer';
