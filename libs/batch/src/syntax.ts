import { attribute, child, children, type XmlElement } from '@millrace/xml';

const BPT = 'https://bpt.hpi.uni-potsdam.de/Public/LuisePufahl';

/** A setting as it is written, in any of the supported syntaxes. */
export interface Setting {
  name: string;
  value: string;
  element: XmlElement;
  inner: Setting[];
}

export interface Syntax {
  element: XmlElement;
  settings: Setting[];
}

/** Nested properties take precedence. The two older forms apply only if those define no batch. */
export function findSyntax(activity: XmlElement): Syntax | undefined {
  const extensions = child(activity, 'extensionElements');
  const lists = extensions ? children(extensions, 'properties') : [];
  const properties = lists.flatMap((list) => children(list, 'property').map(fromProperty));
  const [element] = lists;
  if (element && properties.some(({ name }) => name === 'maxBatchSize')) {
    return { element, settings: properties.map((each) => nest(each, properties)) };
  }
  const older =
    (extensions && child(extensions, 'batchActivity', BPT)) ?? child(activity, 'batchActivity');
  if (older) {
    return { element: older, settings: older.children.map(fromElement).map(toCurrentSyntax) };
  }
  return element && properties.some(isBatchSetting) ? { element, settings: properties } : undefined;
}

/**
 * Without `maxBatchSize`, a property counts as a batch setting only if it can mean nothing else.
 */
function isBatchSetting({ name, value }: Setting): boolean {
  if (name === 'executionType') return value.startsWith('sequential-');
  return name === 'activationRule' || name === 'groupingCharacteristic';
}

function fromProperty(element: XmlElement): Setting {
  return {
    name: attribute(element, 'name')?.trim() ?? '',
    value: attribute(element, 'value')?.trim() ?? '',
    element,
    inner: children(element, 'property')
      .map(fromProperty)
      .filter(({ name }) => name !== ''),
  };
}

/** A Modeler template cannot nest properties, so it gives the grouping and the rule as values. */
function nest(setting: Setting, siblings: Setting[]): Setting {
  const { name, value, element } = setting;
  if (value === '' || setting.inner.length > 0) return setting;
  if (name === 'groupingCharacteristic') {
    const variables = value.split(',').map((variable) => variable.trim());
    const inner = variables.map((each) => ({ ...setting, name: 'processVariable', value: each }));
    return { ...setting, value: '', inner };
  }
  if (name !== 'activationRule') return setting;
  const attributes = siblings.map((each) => ({
    name: each.name,
    namespace: '',
    value: each.value,
  }));
  const rule = { name: value, value: '', element: { ...element, attributes }, inner: [] };
  return { ...setting, value: '', inner: [rule] };
}

function fromElement(element: XmlElement): Setting {
  const inner = element.children.map(fromElement);
  return { name: element.name, value: element.text.trim(), element, inner };
}

function toCurrentSyntax(setting: Setting): Setting {
  if (setting.name === 'maxCapacity') return { ...setting, name: 'maxBatchSize' };
  if (setting.name !== 'thresholdRule' && setting.name !== 'minMaxRule') return setting;
  return { ...setting, name: 'activationRule', inner: [setting] };
}
