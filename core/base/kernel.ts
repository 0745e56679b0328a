import { readFileSync } from 'node:fs';
import { builtFile } from './paths';

const compiled = new Map<string, WebAssembly.Module>();

/** A new instance of the WebAssembly module that is built from kernels/NAME. */
export function instantiate<Exports>(name: string): Exports {
  const module = compiled.get(name) ?? new WebAssembly.Module(readFileSync(builtFile(`kernels/${name}.wasm`)));
  compiled.set(name, module);
  return new WebAssembly.Instance(module).exports as unknown as Exports;
}
