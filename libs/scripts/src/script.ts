/** What can be known of a script without running it. BPMN and DMN both use it. */
import type { Json, Variables } from '@millrace/contracts';
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js';
import { fromNashorn } from './syntax';

export interface Script {
  /** The same for the same text, in every version of a model. */
  readonly key: string;
  /** The text that the sandbox runs. */
  readonly source: string;
  readonly line: number;
  /** Its words and the texts of its strings, which include the variables that it names. */
  readonly names: readonly string[];
  /** Whether it may read a variable whose name it computes. */
  readonly readsAny: boolean;
}

/** A word that is not the name of a member. */
const WORD = /(?<![\p{L}\d_$]|[^.]\.)[\p{L}_$][\p{L}\d_$]*/gu;
const NOT_VARIABLES = new Set(
  `var let const if else for while do return function new typeof true false null undefined
  Math Date JSON String Number Object Array execution print S`.split(/\s+/),
);
const VARIABLE_CALL =
  /\b(?:get|has)Variable(?:Local)?(?:Typed)?\b\s*(?:\(\s*(?:"([^"\\]*)"|'([^'\\]*)')\s*[,)])?/g;
const READS_ANY =
  /\b(?:get|remove)Variables|\.variables|VariableNames|\b(?:eval|globalThis)\b|\bthis\s*\[/;

/** The sandbox has stand-ins for these. */
const KNOWN_CLASS =
  /^java\.(lang\.(System|String|Integer|Long|Double|Boolean|Math|(Runtime|IllegalArgument|IllegalState)?Exception)|util\.(ArrayList|LinkedList|HashMap|LinkedHashMap|Arrays|Date|UUID))$|\.(BpmnError|Spin|variable\.Variables)$/;
const JAVA_CLASS =
  /\bJava\.type\(\s*["']([\w.$]+)|(?<![\w.$"'/@])(?:Packages\.)?((?:javax?|org|com)\.(?:[a-z]\w*\.)+[A-Z]\w*)/g;

export function isJavaScript(language: string): boolean {
  return /^((text|application)\/)?(javascript|js|ecmascript|nashorn|graal\.js)$/i.test(language);
}

export function scriptKey(source: string): string {
  return bytesToHex(sha256(utf8ToBytes(source))).slice(0, 16);
}

export function identifiersIn(source: string): string[] {
  return [...new Set(source.match(WORD))].filter((word) => !NOT_VARIABLES.has(word));
}

/** The first Java class that the script uses and the sandbox does not have. */
export function javaClassIn(source: string): string | undefined {
  const code = source.replace(/^\s*\/\/.*/gm, '');
  const names = [...code.matchAll(JAVA_CLASS)].map(
    ([, typed, qualified]) => typed ?? qualified ?? '',
  );
  return names.find((name) => !KNOWN_CLASS.test(name));
}

export function toScript(source: string, line: number): Script {
  const named = [...source.matchAll(VARIABLE_CALL)].map(([, double, single]) => double ?? single);
  return {
    key: scriptKey(source),
    source: fromNashorn(source),
    line,
    names: [...new Set([...identifiersIn(source), ...named.flatMap((name) => name ?? [])])],
    readsAny: named.includes(undefined) || READS_ANY.test(source),
  };
}

/** The variables that a script names, so that no other is copied into the sandbox. */
export function variablesFor(
  { names }: Script,
  get: (name: string) => Json | undefined,
): Variables {
  return Object.fromEntries(
    names.flatMap((name) => {
      const value = get(name);
      return value === undefined ? [] : [[name, value]];
    }),
  );
}
