#!/usr/bin/env node
import { loadBundle } from '../core/base/bundles';
import { tuneEngine } from '../core/engine/threads/tuning';

tuneEngine();
// The bundle of commands.ts.
loadBundle('commands');
