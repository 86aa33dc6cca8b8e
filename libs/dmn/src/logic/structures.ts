import { mapInSteps, type Steps } from '@millrace/contracts';
import type { Value } from '@millrace/feel';
import type { XmlElement } from '@millrace/xml';
import { typeOf } from '../model/type-refs';
import { part, parts, setting, textOf } from '../model/xml';
import { nest, type Logic } from '../run';
import { boxesIn, compileBox } from './boxed';
import type { Site } from './site';

/** Each entry sees those before it. A last entry without a name is the result. */
export function* compileContext(element: XmlElement, outer: Site): Steps<Logic> {
  const elements = parts(element, 'contextEntry');
  const entries = new Map<string, Logic>();
  let result: Logic | undefined;
  let site = outer;
  for (const entry of elements) {
    const variable = part(entry, 'variable');
    const name = setting(variable, 'name');
    if (name === undefined && entry !== elements.at(-1)) {
      site.fault(entry, 'Only the last entry of a context may lack a name. Name this one.');
    } else if (name !== undefined && entries.has(name)) {
      site.fault(entry, `The context has two entries named "${name}". Rename one of them.`);
    }
    const [box] = boxesIn(entry);
    const later = name === undefined ? site : site.with([name]);
    // A function may call itself. Any other entry named `a+b` may well be the sum of a and b.
    const isFunction = box?.name === 'functionDefinition' || /^function\b/.test(textOf(box));
    const type = typeOf(site.model, variable);
    const logic = yield* compileBox(box, isFunction ? later : site, type);
    if (name === undefined) result = logic;
    else entries.set(name, logic);
    site = later;
  }

  return (scope, evaluation) => {
    evaluation.spend(entries.size);
    const context = new Map<string, Value>();
    const inner = nest(scope, context);
    for (const [name, logic] of entries) context.set(name, logic(inner, evaluation));
    return result ? result(inner, evaluation) : evaluation.checkValueSize(context);
  };
}

export function* compileList(element: XmlElement, site: Site): Steps<Logic> {
  const items = yield* mapInSteps(boxesIn(element), (item) => compileBox(item, site));
  return (scope, evaluation) => {
    evaluation.spend(items.length);
    return evaluation.checkValueSize(items.map((item) => item(scope, evaluation)));
  };
}

export function* compileRelation(element: XmlElement, site: Site): Steps<Logic> {
  const columns = parts(element, 'column').map((column) => ({
    name: setting(column, 'name') ?? '',
    type: typeOf(site.model, column),
  }));
  const rows = yield* mapInSteps(parts(element, 'row'), function* (row) {
    const cells = boxesIn(row);
    if (cells.length !== columns.length) {
      const found = `This row has ${cells.length} cells for ${columns.length} columns.`;
      site.fault(row, `${found} Give it one for each column.`);
    }
    return yield* mapInSteps(columns, function* ({ name, type }, index) {
      return { name, logic: yield* compileBox(cells[index], site, type) };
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
