import { readFileSync } from 'node:fs';
import ts from 'typescript';

/** The files whose classes users can reach. */
const PUBLIC_CLASSES = /\/caches\/|\/errors\.ts$/;

const BUILT_INS = [
  ...[Object, Function, Array, String, Number, Symbol, Error, Date, Promise],
  ...[Map, Set, WeakMap, WeakRef, Object.getPrototypeOf(Int32Array)],
].flatMap((type) => [type, type.prototype]);

/** Names that the runtime reads or provides. */
function builtInNames(): string[] {
  const members = [...BUILT_INS, Math, JSON].flatMap((owner) => Object.getOwnPropertyNames(owner));
  return [...members, 'next', 'value', 'done', 'writable', 'configurable', 'dispose'];
}

function isInternal(member: ts.Node): boolean {
  return ts.getJSDocTags(member).some(({ tagName }) => tagName.text === 'internal');
}

/**
 * The class members under `folder` that only the library's own code names. A name is left out if
 * anything else has it too: an interface, a type literal, a public class or the runtime.
 */
export function innerNames(folder: string): string[] {
  const inner = new Set<string>();
  const shared = new Set(builtInNames());
  for (const file of ts.sys.readDirectory(folder, ['.ts'])) {
    const visit = (node: ts.Node): void => {
      const isMember =
        ts.isClassElement(node) || ts.isParameterPropertyDeclaration(node, node.parent);
      if ((isMember || ts.isTypeElement(node)) && node.name && ts.isIdentifier(node.name)) {
        const isInner = isMember && (!PUBLIC_CLASSES.test(file) || isInternal(node));
        (isInner ? inner : shared).add(node.name.text);
      }
      node.forEachChild(visit);
    };
    const text = readFileSync(file, 'utf8');
    ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true).forEachChild(visit);
  }
  return [...inner].filter((name) => !shared.has(name));
}
