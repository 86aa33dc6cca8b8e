/** The facts that exist as types alone: the SDK's, and the replies on subjects. */
import { subjects } from '@millrace/contracts';
import ts from 'typescript';

const SDK = 'libs/client/src/index.ts';
const SUBJECTS = 'libs/contracts/src/subjects.ts';

/** Below this are the users' own values, and shapes that the routes' facts hold already. */
const DEPTH = 2;

const { config } = ts.readConfigFile('tsconfig.base.json', ts.sys.readFile);
const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, process.cwd());
const program = ts.createProgram([SDK, SUBJECTS], { ...options, pathsBasePath: process.cwd() });
const checker = program.getTypeChecker();

function exportsOf(file: string): ts.Symbol[] {
  return checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)!)!);
}

function isPublicAndOurs({ name, declarations = [] }: ts.Symbol): boolean {
  const isHidden = (each: ts.Declaration) =>
    each.getSourceFile().fileName.includes('node_modules') ||
    ts.getCombinedModifierFlags(each) & ts.ModifierFlags.NonPublicAccessibilityModifier;
  // The compiler names a member such as `[Symbol.asyncIterator]` with a running number.
  return !/^(#|__@)/.test(name) && !declarations.some(isHidden);
}

function* factsOf(path: string, type: ts.Type, depth: number): Generator<string> {
  if (type.flags & (ts.TypeFlags.Undefined | ts.TypeFlags.Null)) return;
  if (type.isUnion()) {
    for (const choice of type.types) yield* factsOf(path, choice, depth);
  } else if (type.isLiteral()) {
    yield `${path} = ${type.value}`;
  } else if (type.flags & (ts.TypeFlags.String | ts.TypeFlags.Number | ts.TypeFlags.BooleanLike)) {
    yield `${path}: ${checker.typeToString(checker.getBaseTypeOfLiteralType(type))}`;
  } else if (checker.isArrayType(type)) {
    // A JSON value is a list of itself.
    if (!path.endsWith('[]')) yield* factsOf(`${path}[]`, type.getNumberIndexType()!, depth);
  } else if (depth > 0) {
    for (const field of type.getProperties().filter(isPublicAndOurs)) {
      yield `${path}.${field.name}`;
      yield* factsOf(`${path}.${field.name}`, checker.getTypeOfSymbol(field), depth - 1);
    }
  }
}

function* sdkFacts(): Generator<string> {
  for (const exported of exportsOf(SDK)) {
    const isAlias = exported.flags & ts.SymbolFlags.Alias;
    const symbol = isAlias ? checker.getAliasedSymbol(exported) : exported;
    if (!(symbol.flags & ts.SymbolFlags.Type)) continue;
    const path = `millrace/client declares ${exported.name}`;
    yield path;
    yield* factsOf(path, checker.getDeclaredTypeOfSymbol(symbol), 1);
  }
}

function* replyFacts(): Generator<string> {
  const all = checker.getTypeOfSymbol(exportsOf(SUBJECTS).find(({ name }) => name === 'subjects')!);
  for (const [key, { name }] of Object.entries(subjects)) {
    const reply = checker.getTypeOfSymbol(all.getProperty(key)!).getProperty('reply')!;
    yield* factsOf(`${name} reply`, checker.getTypeOfSymbol(reply), DEPTH);
  }
}

export function declaredFacts(): string[] {
  return [...sdkFacts(), ...replyFacts()];
}
