// Lets `npm start` and `npm test` work on a fresh clone: installs if need be, then builds.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';

const installed = existsSync('node_modules/esbuild');
if (!installed) console.error('Installing packages and building. This takes a minute or two, once.');
// Installing runs the build through the `prepare` script. Its warnings are of development tools that ask for a newer Node.
execSync(installed ? 'node tools/build.mjs --no-types' : 'npm ci --include=dev --loglevel=error', { stdio: 'inherit' });
