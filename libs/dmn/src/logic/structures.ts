import { mapInSteps, type Steps } from '@millrace/contracts';
import type { Value } from '@millrace/feel';
import type { XmlElement } from '@millrace/xml';
import { typeOf } from '../model/type-refs';
import { dmnChild, dmnChildren, trimmedAttribute, textOf } from '../model/xml';
import { nest, type Logic } from '../run';
import { boxesIn } from './box-names';
import type { BoxEnv } from './box-env';

/** Each entry sees those before it. A last entry without a name is the result. */
export function* compileContext(element: XmlElement, outer: BoxEnv): Steps<Logic> {
  const elements = dmnChildren(element, 'contextEntry');
  const entries = new Map<string, Logic>();
  let result: Logic | undefined;
  let env = outer;
  for (const entry of elements) {
    const variable = dmnChild(entry, 'variable');
    const name = trimmedAttribute(variable, 'name');
    if (name === undefined && entry !== elements.at(-1)) {
      env.fault(entry, 'Only the last entry of a context may lack a name. Name this one.');
    } else if (name !== undefined && entries.has(name)) {
      env.fault(entry, `The context has two entries named "${name}". Rename one of them.`);
    }
    const [box] = boxesIn(entry);
    const later = name === undefined ? env : env.with([name]);
    // A function may call itself. Any other entry named `a+b` may well be the sum of a and b.
    const isFunction = box?.name === 'functionDefinition' || /^function\b/.test(textOf(box));
    const type = typeOf(env.model, variable);
    const logic = yield* (isFunction ? later : env).box(box, type);
    if (name === undefined) result = logic;
    else entries.set(name, logic);
    env = later;
  }

  return (scope, evaluation) => {
    evaluation.spend(entries.size);
    const context = new Map<string, Value>();
    const inner = nest(scope, context);
    for (const [name, logic] of entries) context.set(name, logic(inner, evaluation));
    return result ? result(inner, evaluation) : evaluation.checkValueSize(context);
  };
}

export function* compileList(element: XmlElement, env: BoxEnv): Steps<Logic> {
  const items = yield* mapInSteps(boxesIn(element), (item) => env.box(item));
  return (scope, evaluation) => {
    evaluation.spend(items.length);
    return evaluation.checkValueSize(items.map((item) => item(scope, evaluation)));
  };
}

export function* compileRelation(element: XmlElement, env: BoxEnv): Steps<Logic> {
  const columns = dmnChildren(element, 'column').map((column) => ({
    name: trimmedAttribute(column, 'name') ?? '',
    type: typeOf(env.model, column),
  }));
  const rows = yield* mapInSteps(dmnChildren(element, 'row'), function* (row) {
    const cells = boxesIn(row);
    if (cells.length !== columns.length) {
      const found = `This row has ${cells.length} cells for ${columns.length} columns.`;
      env.fault(row, `${found} Give it one for each column.`);
    }
    return yield* mapInSteps(columns, function* ({ name, type }, index) {
      return { name, logic: yield* env.box(cells[index], type) };
    });
  });

  return (scope, evaluation) => {
    evaluation.spend(rows.length * (columns.length + 1));
    const contexts = rows.map(
      (cells) => new Map(cells.map(({ name, logic }) => [name, logic(scope, evaluation)])),
    );
    return evaluation.checkValueSize(contexts);
  };
}
