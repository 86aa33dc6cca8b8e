/** Small models, written inline. An element is its XML, with its id in the first `id` attribute. */

const NAMESPACES = `xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL"
  xmlns:zeebe="http://camunda.org/schema/zeebe/1.0" xmlns:camunda="http://camunda.org/schema/1.0/bpmn"`;

const idOf = (element: string) => /id="([^"]+)"/.exec(element)![1];
const extensions = (content: string) => `<extensionElements>${content}</extensionElements>`;

/** The elements, with a sequence flow from each to the next. */
export function line(...elements: string[]): string {
  const flows = elements.slice(1).map((element, index) => {
    const [from, to] = [idOf(elements[index]!), idOf(element)];
    return `<sequenceFlow id="${from}_to_${to}" sourceRef="${from}" targetRef="${to}"/>`;
  });
  return [...elements, ...flows].join('\n');
}

/** A file with one process. The signals and messages that it names are declared for it. */
export function model(key: string, ...lines: string[]): string {
  const content = lines.join('\n');
  const references = new Set(
    Array.from(
      content.matchAll(/(signal|message)Ref="\1_([^"]+)"/g),
      ([, kind, name]) => `<${kind} id="${kind}_${name}" name="${name}"/>`,
    ),
  );
  return `<definitions ${NAMESPACES} id="definitions" targetNamespace="urn:test">
${[...references].join('')}
<process id="${key}" isExecutable="true">
${content}
</process></definitions>`;
}

/** A process that goes from a plain start through these elements to its end. */
export function straight(key: string, ...elements: string[]): string {
  return model(key, line(start(), ...elements, end()));
}

export const start = (definition = '', id = 'start') =>
  `<startEvent id="${id}">${definition}</startEvent>`;
/** A parallel multiple start, which waits for each of these messages. */
export const startOnAll = (names: string[]) =>
  `<startEvent id="start" parallelMultiple="true">${names.map(message).join('')}</startEvent>`;
export const end = (id = 'end') => `<endEvent id="${id}"/>`;
export const job = (id: string, content = '') => `<serviceTask id="${id}">${content}</serviceTask>`;
export const userTask = (id: string, attributes = '') => `<userTask id="${id}" ${attributes}/>`;
export const catching = (id: string, definition: string) =>
  `<intermediateCatchEvent id="${id}">${definition}</intermediateCatchEvent>`;
export const throwing = (id: string, definition: string) =>
  `<intermediateThrowEvent id="${id}">${definition}</intermediateThrowEvent>`;

export function boundary(id: string, host: string, definition: string, interrupts = true): string {
  return `<boundaryEvent id="${id}" attachedToRef="${host}" cancelActivity="${interrupts}">${definition}</boundaryEvent>`;
}

export function script(id: string, variable: string, expression: string): string {
  return `<scriptTask id="${id}">${extensions(`<zeebe:script expression="=${expression}" resultVariable="${variable}"/>`)}</scriptTask>`;
}

export function decide(id: string, decision: string): string {
  return `<businessRuleTask id="${id}">${extensions(`<zeebe:calledDecision decisionId="${decision}" resultVariable="${id}"/>`)}</businessRuleTask>`;
}

export const call = (id: string, key: string) =>
  `<callActivity id="${id}" calledElement="${key}"/>`;
export const signal = (name: string) => `<signalEventDefinition signalRef="signal_${name}"/>`;
export const message = (name: string) => `<messageEventDefinition messageRef="message_${name}"/>`;

export function timer(kind: 'Date' | 'Duration' | 'Cycle', text: string): string {
  return `<timerEventDefinition><time${kind}>${text}</time${kind}></timerEventDefinition>`;
}

/** Makes a task a batch activity whose groups are by the variable `group`. */
export function batched(size: number, rule: string): string {
  return extensions(`<camunda:properties>
    <camunda:property name="maxBatchSize" value="${size}"/>
    <camunda:property name="groupingCharacteristic"><camunda:property name="processVariable" value="group"/></camunda:property>
    <camunda:property name="activationRule"><camunda:property ${rule}/></camunda:property>
  </camunda:properties>`);
}

/** The decision `size`: "small" below `limit`, "large" from it up to 1000, and no rule beyond. */
export function sizeTable(limit = 100): string {
  const rule = (id: string, test: string) =>
    `<rule id="${id}"><inputEntry><text>${test}</text></inputEntry><outputEntry><text>"${id}"</text></outputEntry></rule>`;
  return `<definitions xmlns="https://www.omg.org/spec/DMN/20191111/MODEL/" id="sizes" name="sizes" namespace="urn:test">
<decision id="size" name="size"><decisionTable hitPolicy="UNIQUE">
<input><inputExpression typeRef="number"><text>amount</text></inputExpression></input><output typeRef="string"/>
${rule('small', `&lt; ${limit}`)}${rule('large', `[${limit}..1000]`)}
</decisionTable></decision></definitions>`;
}

/** Makes an activity run for each of `items`. With `output`, its values are collected in `results`. */
export function forEach(output?: string, sequential = false): string {
  const collects = output ? `outputCollection="results" outputElement="=${output}"` : '';
  return `<multiInstanceLoopCharacteristics isSequential="${sequential}">${extensions(
    `<zeebe:loopCharacteristics inputCollection="=items" inputElement="item" ${collects}/>`,
  )}</multiInstanceLoopCharacteristics>`;
}

/** Adds content, such as `forEach`, to the end of an element. */
export const containing = (element: string, content: string) =>
  element.replace(/<\/\w+>$/, (closing) => content + closing);
