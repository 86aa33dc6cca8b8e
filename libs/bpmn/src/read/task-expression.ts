/** A task's `camunda:expression`, which runs in the engine or stands for a call of Java code. */
import { compileJuel, hasJuel, type Juel } from '@millrace/juel';
import type { XmlElement } from '@millrace/xml';
import { constant, type Expression, orText } from '../expressions/expression';
import { argumentsOf, fromJuel } from '../expressions/juel';
import { compileFormula } from '../expressions/source';
import type { Specific } from '../model/description';
import type { Reader } from './reader';

const ASSIGNMENT = /^[$#]\{\s*execution\.setVariable\(\s*(["'])([^"'\\]+)\1\s*,(.+)\)\s*\}$/s;

export function readResultVariable(reader: Reader, of = reader.xml): string | undefined {
  return (
    reader.vendorAttribute('camunda', 'resultVariable', of) ??
    reader.vendorAttribute('camunda', 'resultVariableName', of) ??
    reader.vendorAttribute('millrace', 'resultVariable', of) ??
    reader.conduit('resultVariable', of)
  );
}

function parsed(source: string): Juel | undefined {
  const juel = /^[$#]\{/.test(source) ? compileJuel(source) : undefined;
  return juel?.ok ? juel.value : undefined;
}

/** `${a + b}` or `${execution.setVariable('a', 1)}` needs no Java, and so no worker. */
export function readCalculation(reader: Reader): Specific | undefined {
  const source = reader.vendorAttribute('camunda', 'expression');
  if (source === undefined) return undefined;
  const asInCamunda = readTextResult(reader, source) ?? readCallOnName(reader, source);
  if (asInCamunda) return asInCamunda;
  const basic = reader.xml.name === 'serviceTask' ? readBasic(reader, source) : undefined;
  const script = basic ? undefined : readInEngine(reader, source);
  return (
    basic ?? (script && { kind: 'scriptTask', script, resultVariable: readResultVariable(reader) })
  );
}

/** In Camunda 7, `approved` and `Dear ${name}` are text, which goes to the result variable. */
function readTextResult(reader: Reader, source: string): Specific | undefined {
  const resultVariable = readResultVariable(reader);
  if (resultVariable === undefined || /^([$#]\{|=)/.test(source)) return undefined;
  if (reader.rules.taskExpression !== 'engine') {
    reader.differs('taskExpression');
    return undefined;
  }
  if (!hasJuel(source)) return { kind: 'scriptTask', script: constant(source), resultVariable };
  const juel = compileJuel(source);
  if (!juel.ok) return undefined;
  const script = reader.reportWorkers(fromJuel(juel.value, source, reader.id));
  return { kind: 'scriptTask', script, resultVariable };
}

/** Only the running instance shows whether `orders` in `${orders.get(id)}` is a variable or a bean. */
function readCallOnName(reader: Reader, source: string): Specific | undefined {
  if (reader.rules.taskExpression !== 'engine') return undefined;
  const juel = compileJuel(source, { mayBeBean: true });
  if (!juel.ok || !juel.value.wholeCall?.isBuiltIn) return undefined;
  const script = reader.reportWorkers(fromJuel(juel.value, source, reader.id));
  return { kind: 'scriptTask', script, resultVariable: readResultVariable(reader) };
}

/** What runs in the engine in every dialect. */
function readBasic(reader: Reader, source: string): Specific | undefined {
  const [, , assigned, value] = ASSIGNMENT.exec(source) ?? [];
  const text = value === undefined ? source : `\${${value}}`;
  const script = compileFormula(text, reader.rules);
  if (!script.ok || parsed(text)?.isBasic === false) return undefined;
  const resultVariable = assigned ?? readResultVariable(reader);
  return { kind: 'scriptTask', script: script.value, resultVariable };
}

/** The expression, unless the dialect or a call of Java code makes the whole of it a job. */
export function readInEngine(reader: Reader, source: string): Expression | undefined {
  const juel = parsed(source);
  if (!juel || (juel.wholeCall && !juel.isBasic)) return undefined;
  if (reader.rules.taskExpression !== 'engine') {
    reader.differs('taskExpression');
    return undefined;
  }
  return reader.reportWorkers(fromJuel(juel, source, reader.id));
}

/** The headers that tell a worker which call its job stands for. */
export function readCallHeaders(reader: Reader, holder: XmlElement): [string, Expression][] {
  const source = reader.vendorAttribute('camunda', 'expression', holder);
  if (source === undefined) return [];
  const juel = parsed(source);
  const expression: [string, Expression] = ['expression', constant(source)];
  if (!juel?.wholeCall) return [expression];
  const { bean, method } = juel.wholeCall;
  const args = argumentsOf(juel, source);
  return [
    expression,
    ['bean', constant(bean)],
    ['method', constant(method)],
    ['arguments', reader.rules.failedLabel === 'incident' ? args : orText(args)],
  ];
}
