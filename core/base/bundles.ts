import Module, { createRequire } from 'node:module';
import { builtFile } from './paths';

/** Runs one of the build's bundles, which Node loads several times faster than the hundreds of files in it. */
export function loadBundle(name: 'commands' | 'threads'): unknown {
  // Node has this from 22.8 on.
  (Module as { enableCompileCache?(): unknown }).enableCompileCache?.();
  return createRequire(__filename)(builtFile(`bundles/${name}.js`));
}
