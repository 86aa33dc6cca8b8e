import { ok, type Result, type Steps } from '@millrace/contracts';
import {
  compactExpression,
  compactTests,
  compiledSizeOf,
  compileExpression,
  compileUnaryTests,
  type CompileOptions,
  type Expression,
  type UnaryTests,
} from '@millrace/feel';
import type { XmlElement } from '@millrace/xml';
import { importedModels } from '../model/imports';
import type { Model } from '../model/model';
import { textOf } from '../model/xml';
import type { Table } from '../table/table';
import { compileInLanguage } from './languages';
import { asTests } from './other-languages';

/** The decision or knowledge model that logic belongs to, and what compiling learns about it. */
export interface Owner {
  readonly key: string;
  /** As in `Decision "Risk"`. */
  readonly label: string;
  readonly tables: Table[];
  /** Names that its logic reads and nothing in the model provides. */
  readonly freeNames: Set<string>;
}

// For the estimate of the memory that a model takes.
const SHARE_OF_CONSTANT = 0.25;
const BYTES_PER_CONSTANT_TEST = 240;
const BYTES_PER_OTHER_TESTS = 800;

const NOTHING = { source: '', names: [], unknownFunctions: [] };
const NULL: Expression = { ...NOTHING, evaluate: () => ok(null), run: () => null };
const NEVER: UnaryTests = { ...NOTHING, evaluate: () => ok(false), test: () => false };

/** The environment in which expressions are compiled: the names in scope, and where faults are reported. */
export class CompileEnv {
  constructor(
    readonly model: Model,
    readonly owner: Owner,
    protected readonly names: ReadonlySet<string> = new Set(),
  ) {}

  static outsideDecisions(model: Model): CompileEnv {
    return new CompileEnv(model, { key: '', label: '', tables: [], freeNames: new Set() });
  }

  with(names: Iterable<string>): CompileEnv {
    return new CompileEnv(this.model, this.owner, new Set([...this.names, ...names]));
  }

  fault(element: XmlElement, message: string): void {
    this.model.report.fault(element, message);
  }

  warn(element: XmlElement, message: string): void {
    this.model.report.warn(element, message);
  }

  /**
   * Blank text gives null. So does faulty text, so that compiling continues and finds more faults.
   */
  *expression(element: XmlElement, text = textOf(element)): Steps<Expression> {
    if (text === '') return NULL;
    const expression = this.compile(element, text, compileExpression, (each) => each) ?? NULL;
    yield compiledSizeOf(text) * (expression.constant ? SHARE_OF_CONSTANT : 1);
    return compactExpression(expression);
  }

  /** Blank text passes everything. */
  *unaryTests(element: XmlElement): Steps<UnaryTests> {
    const text = textOf(element) || '-';
    const tests = this.compile(element, text, compileUnaryTests, asTests) ?? NEVER;
    const { description } = tests;
    const constants = description?.kind === 'tests' ? description.tests.length : 0;
    yield constants > 0
      ? BYTES_PER_CONSTANT_TEST * (1 + constants)
      : BYTES_PER_OTHER_TESTS + compiledSizeOf(text);
    return compactTests(tests);
  }

  private compile<T extends Expression | UnaryTests>(
    element: XmlElement,
    text: string,
    compiler: (text: string, options: CompileOptions) => Result<T>,
    fromExpression: (expression: Expression) => T,
  ): T | undefined {
    const { types, rules } = this.model;
    const compiled = compileInLanguage(this.model, element, text, {
      feel: (feel) => compiler(feel, { names: this.namesFor(feel), types, variant: rules.feel }),
      fromExpression,
      isEntry: element.name === 'inputEntry',
    });
    if (!compiled.ok) {
      this.fault(element, compiled.problem.message);
      return undefined;
    }
    for (const name of compiled.value.names) {
      if (!this.names.has(name)) this.owner.freeNames.add(name);
    }
    for (const name of compiled.value.unknownFunctions) {
      const remedy = 'Correct the name, or require the knowledge model that defines it.';
      this.warn(element, `The function "${name}" is not known, so it gives null. ${remedy}`);
    }
    return compiled.value;
  }

  /** An entry's name applies only after a dot or in a filter. Elsewhere `a-b` is a subtraction. */
  private namesFor(text: string): string[] {
    const mayFilter = text.includes('[') || this.names.has('item');
    const entries = [this.model, ...importedModels(this.model)]
      .flatMap((model) => model.namesToDeclare)
      .filter((name) => text.includes(`.${name}`) || (mayFilter && this.couldBeEntry(name, text)));
    // Compiled code may keep the names that it was given, which is quadratic in a long context.
    const mentioned = [...this.names].filter((name) => text.includes(/\w*/.exec(name)?.[0] ?? ''));
    return [...mentioned, ...entries];
  }

  private couldBeEntry(name: string, text: string): boolean {
    const [firstWord = ''] = name.split(/[^\p{L}\p{N}_]/u);
    return text.includes(name) && !this.names.has(firstWord);
  }
}
