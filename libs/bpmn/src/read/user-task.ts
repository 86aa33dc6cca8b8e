import { hasJuel } from '@millrace/juel';
import { descendants } from '@millrace/xml';
import { constant, type Expression } from '../expressions/expression';
import type { Specific } from '../model/description';
import { readHeaders } from './job';
import type { Reader } from './reader';

/** Settings for a task list, by the Camunda 8 element that contains them. */
const SETTINGS = {
  formDefinition: ['formKey', 'formId', 'formRef', 'externalReference'],
  taskSchedule: ['dueDate', 'followUpDate'],
  priorityDefinition: ['priority'],
};

export function readUserTask(reader: Reader): Specific {
  const setting = (element: string, name: string): Expression | undefined => {
    const zeebe = reader.extension('zeebe', element);
    const source = zeebe && reader.attribute(name, zeebe);
    return reader.text(source ?? reader.vendorAttribute('camunda', name));
  };
  const headers = readHeaders(reader);
  for (const [element, names] of Object.entries(SETTINGS)) {
    for (const name of names) {
      const value = setting(element, name);
      if (value) headers.set(name, value);
    }
  }
  // In Camunda 7 this is the task's description. Fixed text can be read from the model.
  const documentation = reader.child('documentation');
  if (documentation && hasJuel(documentation.text) && !headers.has('documentation')) {
    headers.set('documentation', reader.label(documentation.text.trim(), documentation));
  }

  const [performer] = roles(reader, 'humanPerformer');
  const assignee = setting('assignmentDefinition', 'assignee') ?? reader.text(performer);
  const owners = roles(reader, 'potentialOwner');
  const users = owners.flatMap((each) => /^user\((.*)\)$/.exec(each)?.[1] ?? []);
  const groups = owners
    .filter((each) => !each.startsWith('user('))
    .map((each) => /^group\((.*)\)$/.exec(each)?.[1] ?? each);
  const listed = (names: string[]): Expression => reader.text(names.join(',')) ?? constant('');
  const name = reader.attribute('name');
  return {
    kind: 'userTask',
    label: name && hasJuel(name) ? reader.label(name) : undefined,
    assignee: assignee && reader.checkName('assignee', assignee),
    candidateGroups: setting('assignmentDefinition', 'candidateGroups') ?? listed(groups),
    candidateUsers: setting('assignmentDefinition', 'candidateUsers') ?? listed(users),
    headers,
  };
}

/** The standard's own assignment: a resource by name, or a list such as `user(kim), group(sales)`. */
function roles(reader: Reader, tag: string): string[] {
  return reader
    .children(tag)
    .flatMap(descendants)
    .flatMap((each) => {
      if (each.name === 'formalExpression') return each.text.split(',');
      const resource = each.name === 'resourceRef' && reader.definitions.find(each.text);
      return (resource && reader.attribute('name', resource)) || [];
    })
    .map((name) => name.trim())
    .filter(Boolean);
}
