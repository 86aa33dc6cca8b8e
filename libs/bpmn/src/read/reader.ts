import { isName, limits, type Result } from '@millrace/contracts';
import { abbreviate } from '@millrace/text';
import { describeDifference, type RuleName, type Rules } from '@millrace/dialects';
import {
  attribute,
  child,
  children,
  parseBoolean,
  type XmlAttribute,
  type XmlElement,
} from '@millrace/xml';
import { constant, type Expression, orText } from '../expressions/expression';
import { compileAction, compileFormula, compileTemplate, compileText } from '../expressions/source';
import { textOf } from '../expressions/values';
import type { Described, Finding } from '../model/description';
import type { Definitions } from './definitions';
import { BPMN, type Vendor, vendorOf } from './namespaces';
import { classify, toExpression } from './scripts';

/** Reads one element, and collects its faults and the extensions that have been handled. */
export class Reader {
  readonly findings: Finding[] = [];
  readonly handled = new Set<XmlElement | XmlAttribute>();
  /** The messages, signals and the like that the element refers to. */
  readonly referred = new Set<XmlElement>();

  constructor(
    readonly xml: XmlElement,
    readonly definitions: Definitions,
  ) {}

  get id(): string {
    return attribute(this.xml, 'id')?.trim() ?? '';
  }

  get rules(): Rules {
    return this.definitions.rules;
  }

  described(): Described {
    const name = attribute(this.xml, 'name') || null;
    return { id: this.id, name, line: this.xml.line, findings: this.findings };
  }

  fault(message: string, at = this.xml): void {
    this.findings.push({ severity: 'fault', line: at.line, message });
  }

  /** Advice about something that is probably a mistake in any engine. */
  warn(message: string, at = this.xml): void {
    this.findings.push({ severity: 'warning', line: at.line, message });
  }

  /** Warns about something that affects behaviour in the file's own engine, but not here. */
  ignores(message: string, at = this.xml): void {
    this.findings.push({ severity: 'warning', kind: 'ignored', line: at.line, message });
  }

  /** Warns about something that runs only once a worker serves `topic`. */
  needsWorker(topic: string, message: string, at = this.xml): void {
    this.findings.push({ severity: 'warning', kind: 'worker', topic, line: at.line, message });
  }

  /** Says that the rule affects this element. Warns only if the file was made for another value. */
  differs(rule: RuleName, at = this.xml): void {
    const message = describeDifference(rule, this.definitions.chosen);
    if (!message || this.findings.some((each) => each.message === message)) return;
    this.findings.push({ severity: 'warning', kind: 'differs', line: at.line, message });
  }

  /** A plain attribute. Modelers save a cleared field as empty text, which counts as absent. */
  attribute(name: string, of = this.xml): string | undefined {
    return attribute(of, name)?.trim() || undefined;
  }

  flag(name: string, fallback: boolean, of = this.xml): boolean {
    const value = this.attribute(name, of);
    if (value === undefined) return fallback;
    const flag = parseBoolean(value);
    if (flag === undefined) this.fault(`Set ${name} to true or false.`, of);
    return flag ?? false;
  }

  count(name: string, least: number, of = this.xml): number | undefined {
    const text = this.attribute(name, of);
    if (text === undefined) return undefined;
    const value = Number(text);
    if (Number.isSafeInteger(value) && value >= least) return value;
    this.fault(`${name} is "${text}". Use a whole number of ${least} or more.`, of);
    return undefined;
  }

  child(name: string, of = this.xml): XmlElement | undefined {
    return child(of, name, BPMN);
  }

  children(name: string, of = this.xml): XmlElement[] {
    return children(of, name, BPMN);
  }

  vendorAttribute(vendor: Vendor, name: string, of = this.xml): string | undefined {
    const found = of.attributes.find(
      (each) => each.name === name && vendorOf(each.namespace) === vendor,
    );
    if (found) this.handled.add(found);
    return found?.value.trim() || undefined;
  }

  extensions(vendor: Vendor, name: string, of = this.xml): XmlElement[] {
    const found = this.children('extensionElements', of)
      .flatMap((each) => each.children)
      .filter((each) => each.name === name && vendorOf(each.namespace) === vendor);
    for (const each of found) this.handled.add(each);
    return found;
  }

  extension(vendor: Vendor, name: string, of = this.xml): XmlElement | undefined {
    return this.extensions(vendor, name, of)[0];
  }

  /** Conduit's settings are written as attributes or as elements. */
  conduit(name: string, of = this.xml): string | undefined {
    const element = this.extension('conduit', name, of);
    return this.vendorAttribute('conduit', name, of) ?? (element?.text.trim() || undefined);
  }

  /** FEEL, with or without `=`, or JUEL. */
  formula(source: string | undefined, at = this.xml): Expression | undefined {
    return source === undefined ? undefined : this.compiled(compileFormula, source, at);
  }

  /** Plain text, unless it is marked as FEEL or JUEL. */
  text(source: string | undefined, at = this.xml): Expression | undefined {
    return source === undefined ? undefined : this.compiled(compileText, source, at);
  }

  /** Plain text, unless it holds JUEL. */
  template(source: string, at = this.xml): Expression {
    return this.compiled(compileTemplate, source, at);
  }

  action(source: string, at = this.xml): Expression {
    return this.compiled(compileAction, source, at);
  }

  /** The expression in an element such as `conditionExpression`, if it holds one. */
  formulaIn(
    element: XmlElement | undefined,
    languageAttribute = 'language',
  ): Expression | undefined {
    if (!element) return undefined;
    const language = this.attribute(languageAttribute, element);
    const code = classify(this, language, element.text.trim(), element);
    return code && toExpression(this, code, element);
  }

  /** A name or a key, in which `${` may also be meant as text. */
  label(source: string, at = this.xml): Expression {
    const result = this.definitions.expressions.compile(compileTemplate, source);
    const mayFail = this.rules.failedLabel === 'incident';
    if (result.ok && mayFail) return this.reportWorkers(result.value, at);
    if (result.ok && !result.value.needs) return orText(result.value);
    const reason = result.ok ? 'It calls Java code.' : result.problem.message;
    this.ignores(`"${shortened(source)}" is kept as text. ${reason}`, at);
    return constant(source);
  }

  /** Warns of the jobs that an expression may make. */
  reportWorkers(expression: Expression, at = this.xml): Expression {
    for (const { topic, what } of expression.workers ?? []) {
      const message = `${what}, and becomes a job. Run a worker on the topic "${topic}".`;
      const isKnown = this.findings.some((each) => each.message === message);
      if (!isKnown) this.needsWorker(topic, message, at);
    }
    return expression;
  }

  /** Validates an expression that must give a name, if its value is known at deployment. */
  checkName(what: string, expression: Expression, at = this.xml): Expression {
    if (expression.constant === undefined) return expression;
    const text = textOf(expression.constant);
    if (!text?.trim()) this.fault(`The ${what} is empty. Give it one.`, at);
    else if (!isName(text)) {
      this.fault(`The ${what} is too long. Use at most ${limits.nameLength} characters.`, at);
    }
    return expression;
  }

  private compiled(
    compile: (source: string, rules: Rules) => Result<Expression>,
    source: string,
    at: XmlElement,
  ): Expression {
    const result = this.definitions.expressions.compile(compile, source);
    if (result.ok) return this.reportWorkers(result.value, at);
    this.fault(
      `The expression "${shortened(source)}" cannot be used. ${result.problem.message}`,
      at,
    );
    return invalidExpression(source);
  }
}

function shortened(source: string): string {
  const line = source.trim().replace(/\s+/g, ' ');
  return abbreviate(line, 80);
}

/** Replaces a missing or invalid expression, so that reading continues and finds other faults. */
export function invalidExpression(text = ''): Expression {
  const problem = { kind: 'unprocessable', code: 'INVALID_EXPRESSION' } as const;
  return {
    text,
    names: [],
    evaluate: () => ({ ok: false, problem: { ...problem, message: 'It could not be read.' } }),
  };
}
