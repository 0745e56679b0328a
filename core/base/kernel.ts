import { readFileSync } from 'node:fs';
import type { Kernels } from './kernel-exports';
import { builtFile } from './paths';

const compiled = new Map<string, WebAssembly.Module>();

/** A new instance of the WebAssembly module that is built from kernels/NAME. */
export function instantiate<Name extends keyof Kernels>(name: Name): Kernels[Name] {
  const module = compiled.get(name) ?? new WebAssembly.Module(readFileSync(builtFile(`kernels/${name}.wasm`)));
  compiled.set(name, module);
  return new WebAssembly.Instance(module).exports as unknown as Kernels[Name];
}
