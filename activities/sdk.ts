import { createRequire } from 'node:module';
import type * as Activity from '@temporalio/activity';

// Hosts seldom list this package, so as a peer of ours it would be installed at its newest version, whatever theirs is.
// The worker's own copy always matches the worker.
const activity = createRequire(require.resolve('@temporalio/worker'))('@temporalio/activity') as typeof Activity;

export const { ApplicationFailure, Context } = activity;
export type ApplicationFailure = Activity.ApplicationFailure;
export type Context = Activity.Context;
