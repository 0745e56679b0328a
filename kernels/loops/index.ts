// Loops over whole arrays, which core/base/loops.ts calls. An argument of type usize is an array's address, or a count
// where it is named `rows`. Arrays hold 32-bit integers unless a comment says otherwise, and may be overrun by 64 bytes.
export * from './columns';
export * from './flights';
export * from './hours';
export * from './joins';
export * from './keys';
export * from './queues';
export * from './records';
export * from './scores';
export * from './statistics';
export * from './test-rows';
