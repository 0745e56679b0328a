// Threads and child processes get their modules by paths in strings, which the compiler doesn't follow.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const ts = createRequire(import.meta.url)('typescript');
const THREAD_CALLS = ['threaded', 'withThreads', 'warmThreads'];
const MENTION = /\b(threaded|withThreads|warmThreads|builtFile)\b/;

const parse = (file) => ts.createSourceFile(file, readFileSync(file, 'utf8'), ts.ScriptTarget.Latest, true);
const beside = (file, specifier) => join(dirname(file), specifier);

function descendants(node, found = []) {
  found.push(node);
  ts.forEachChild(node, (child) => void descendants(child, found));
  return found;
}

/** The declaration of a name in the node's file. */
const declarationOf = (name) =>
  descendants(name.getSourceFile()).find(
    (node) =>
      node.name?.text === name.text &&
      [ts.isVariableDeclaration, ts.isTypeAliasDeclaration, ts.isImportSpecifier, ts.isNamespaceImport].some((is) =>
        is(node),
      ),
  );

const importedFrom = (node) =>
  beside(node.getSourceFile().fileName, ts.findAncestor(node, ts.isImportDeclaration).moduleSpecifier.text);

/** The strings of a literal, a list or a constant. What is only known at run time gives `undefined`. */
function stringsOf(node) {
  if (!node) return [undefined];
  if (ts.isStringLiteralLike(node)) return [node.text];
  if (ts.isArrayLiteralExpression(node)) return node.elements.flatMap(stringsOf);
  if (ts.isSpreadElement(node) || ts.isAsExpression(node)) return stringsOf(node.expression);
  let declared = ts.isIdentifier(node) ? declarationOf(node) : undefined;
  if (declared && ts.isImportSpecifier(declared)) {
    const { text } = declared.propertyName ?? declared.name;
    declared = descendants(parse(`${importedFrom(declared)}.ts`)).find(
      (other) => ts.isVariableDeclaration(other) && other.name.text === text,
    );
  }
  return stringsOf(declared?.initializer);
}

/** The module that a type such as `typeof import('./x')` stands for. */
function moduleOf(type) {
  if (!type) return undefined;
  if (ts.isImportTypeNode(type)) return beside(type.getSourceFile().fileName, type.argument.literal.text);
  const name = type.typeName ?? type.exprName;
  const declared = name && declarationOf(name);
  return declared && ts.isNamespaceImport(declared) ? importedFrom(declared) : moduleOf(declared?.type);
}

const calleeOf = (call) => (call.expression.name ?? call.expression).text;

function faultsOf(call) {
  const callee = calleeOf(call);
  const isBuilt = (path) => existsSync(join('dist', path));
  if (callee === 'builtFile') {
    const missing = stringsOf(call.arguments[0]).filter((path) => path !== undefined && !isBuilt(path));
    return missing.map((path) => `${path} is not built`);
  }
  if (!THREAD_CALLS.includes(callee)) return [];
  return stringsOf(call.arguments[0]).flatMap((path) => {
    if (path === undefined) return `give ${callee} its path as a literal or a constant`;
    if (!isBuilt(`${path}.js`)) return `${path} is not a built module`;
    if (callee === 'warmThreads') return [];
    const typed = moduleOf(call.typeArguments?.[0]);
    if (typed === undefined) return `give ${callee} the type of ${path}, as typeof import('…')`;
    return typed === join(path) ? [] : `the path is ${path}, but the type is that of ${typed}`;
  });
}

/**
 * Throws unless each such path in these source files names a built file, and the module whose type goes with it.
 * @returns The modules that threads run.
 */
export function checkBuiltPaths(files) {
  const sources = files.filter((file) => MENTION.test(readFileSync(file, 'utf8'))).map(parse);
  const calls = sources.flatMap((source) => descendants(source).filter(ts.isCallExpression));
  const faults = calls.flatMap((call) => {
    const source = call.getSourceFile();
    const { line } = source.getLineAndCharacterOfPosition(call.getStart());
    return faultsOf(call).map((fault) => `${source.fileName}:${line + 1}: ${fault}.`);
  });
  if (faults.length) throw new Error(faults.join('\n'));
  const threadCalls = calls.filter((call) => THREAD_CALLS.includes(calleeOf(call)));
  return [...new Set(threadCalls.flatMap((call) => stringsOf(call.arguments[0])))].sort();
}
