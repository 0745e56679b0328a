// The TypeScript types of what the kernels export, read from their AssemblyScript.
import { basename, dirname } from 'node:path';

const HEAD = `// Written by tools/build.mjs from kernels/, which describes the arguments. Don't edit it.

/** A number that may be an address in the kernel's memory. Any number is assignable to it. */
type usize = number & { mayBeAddress?: never };
`;
const PARAMETER_TYPES = { usize: 'usize', bool: 'boolean' };

function memberOf(name, { parameters, type }) {
  if (!parameters) return `${name}: { value: number };`;
  const taken = parameters.map((it) => `${it.name.text}: ${PARAMETER_TYPES[it.type.getText()] ?? 'number'}`);
  // WebAssembly returns a bool as 0 or 1.
  return `${name}(${taken.join(', ')}): ${type.getText() === 'void' ? 'void' : 'number'};`;
}

/** @param entries Each kernel's index.ts. */
export async function kernelTypes(entries) {
  const { default: ts } = await import('typescript');
  const program = ts.createProgram(entries, { noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const kernels = entries.flatMap((entry) => {
    const members = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry))).map((it) => {
      const { valueDeclaration } = it.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(it) : it;
      return `    ${memberOf(it.name, valueDeclaration)}`;
    });
    return [`  ${basename(dirname(entry))}: {`, '    memory: WebAssembly.Memory;', ...members, '  };'];
  });
  return [HEAD, 'export interface Kernels {', ...kernels, '}', ''].join('\n');
}
