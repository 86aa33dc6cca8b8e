import { mapInSteps, type Steps } from '@millrace/contracts';
import type { ChosenDialect } from '@millrace/dialects';
import { children, type XmlElement } from '@millrace/xml';
import { isScope } from '../kinds';
import type {
  AssociationDescription,
  ElementDescription,
  FlowDescription,
  ProcessDescription,
} from '../model/description';
import { readInitialValues } from './data-objects';
import { Definitions, localId } from './definitions';
import { readElement } from './element';
import { reportUnhandledExtensions } from './extensions';
import { readDefaultPriority } from './job';
import { readListeners } from './listeners';
import { BPMN } from './namespaces';
import { readOnePerKey } from './one-per-key';
import { Reader } from './reader';

const BYTES_PER_PROCESS = 1500;
const BYTES_PER_ELEMENT = 1300;
const BYTES_PER_FLOW = 250;
const BYTES_PER_REFERENCE = 8;

interface Parts {
  elements: ElementDescription[];
  flows: FlowDescription[];
  associations: AssociationDescription[];
}

export function* readProcesses(
  root: XmlElement,
  chosen: ChosenDialect,
): Steps<ProcessDescription[]> {
  const definitions = yield* Definitions.of(root, chosen);
  const readers = children(root, 'process', BPMN).map((xml) => new Reader(xml, definitions));
  // A process without `isExecutable` is executable, unless another in the file is marked as such.
  const isMarked = readers.some((each) => /^(true|1)$/i.test(each.attribute('isExecutable') ?? ''));
  // Modelers keep some associations in the collaboration.
  const shared = children(root, 'collaboration', BPMN)
    .flatMap((each) => children(each, 'association', BPMN))
    .map((xml) => readAssociation(new Reader(xml, definitions)));

  return yield* mapInSteps(readers, function* (reader) {
    yield BYTES_PER_PROCESS + BYTES_PER_REFERENCE * shared.length;
    const parts: Parts = { elements: [], flows: [], associations: [...shared] };
    definitions.defaultPriority = readDefaultPriority(reader);
    yield* readContents(reader, null, parts);
    const isExecutable = reader.flag('isExecutable', !isMarked);
    const versionTag = readVersionTag(reader);
    const isOnePerKey = readOnePerKey(reader);
    const listeners = readListeners(reader, { kind: 'process' });
    const initialVariables = readInitialValues(reader);
    reportUnhandledExtensions(reader);
    return {
      ...reader.described(),
      isExecutable,
      versionTag,
      scripts: reader.definitions.scripts,
      isOnePerKey,
      initialVariables,
      listeners,
      ...parts,
    };
  });
}

function readVersionTag(reader: Reader): string | null {
  const tag = reader.extension('zeebe', 'versionTag');
  const value = tag && reader.attribute('value', tag);
  return value ?? reader.vendorAttribute('camunda', 'versionTag') ?? null;
}

function* readContents(container: Reader, parentId: string | null, parts: Parts): Steps<void> {
  const { definitions } = container;
  const { expressions } = definitions;
  for (const xml of container.xml.children) {
    if (xml.namespace !== BPMN) continue;
    const newReader = (): Reader => new Reader(xml, definitions);
    if (xml.name === 'sequenceFlow') {
      parts.flows.push(yield* expressions.inSteps(xml, () => readFlow(newReader())));
      yield BYTES_PER_FLOW;
    } else if (xml.name === 'association') {
      parts.associations.push(readAssociation(newReader()));
      yield BYTES_PER_FLOW;
    } else {
      const [reader, element] = yield* expressions.inSteps(xml, () => {
        const own = newReader();
        return [own, readElement(own, parentId)] as const;
      });
      if (element) {
        parts.elements.push(element);
        yield BYTES_PER_ELEMENT;
        if (isScope(element)) yield* readContents(reader, element.id, parts);
      } else if (/(Task|Event|Gateway|Process|Choreography|Activity)$/i.test(xml.name)) {
        container.fault(`A process cannot hold <${xml.name}>. Replace or remove it.`, xml);
      }
    }
  }
}

function readAssociation(reader: Reader): AssociationDescription {
  return {
    sourceId: localId(reader.attribute('sourceRef') ?? ''),
    targetId: localId(reader.attribute('targetRef') ?? ''),
  };
}

function readFlow(reader: Reader): FlowDescription {
  const ends = readAssociation(reader);
  const condition = reader.formulaIn(reader.child('conditionExpression'));
  const listeners = readListeners(reader, { kind: 'flow' });
  reportUnhandledExtensions(reader);
  // The standard allows a flow without an id, but the history needs one.
  const id = reader.id || `${ends.sourceId}--${ends.targetId}`;
  return { ...reader.described(), id, ...ends, condition, listeners };
}
