import { ok, refuse, type Resource, type Result, type Steps } from '@millrace/contracts';
import { chooseDialect, type DialectOptions, type Rules, rulesOf } from '@millrace/dialects';
import type { FeelType } from '@millrace/feel';
import type { Script } from '@millrace/scripts';
import { descendants, parseXmlInSteps, type XmlElement } from '@millrace/xml';
import { Report } from '../report';
import { trimmedAttribute } from './xml';

export type DmnResource = Resource;

/** Whose habits a file follows. `camunda` is Camunda 8, and a Modeler file that names no platform. */
export type Origin = 'standard' | 'camunda' | 'camunda7';

export interface Import {
  /** Empty when the imported names need no prefix. */
  name: string;
  model: Model;
}

/** One DMN file. */
export interface Model {
  readonly resource: string;
  readonly root: XmlElement;
  readonly namespace: string;
  /** The rules of the dialect that it was deployed in. */
  readonly rules: Rules;
  readonly origin: Origin;
  /** Flowable, and Camunda in the time of DMN 1.1, took JUEL where no language is named. */
  readonly defaultsToJuel: boolean;
  /** Its JavaScript. It is filled in while the model is compiled. */
  readonly scripts: Script[];
  /** Names of entries and columns that the FEEL parser would split unless they are declared. */
  readonly namesToDeclare: readonly string[];
  readonly imports: Import[];
  /** Its own types and the imported ones, by the names that they have here. */
  readonly types: Map<string, FeelType>;
  readonly report: Report;
}

export const CAMUNDA = 'http://camunda.org/schema/1.0/dmn';
const MODELER = 'http://camunda.org/schema/modeler/1.0';
export const DMN_NAMESPACE = /^https?:\/\/www\.omg\.org\/spec\/DMN\//;

const NAMED_PARTS = new Set(['itemComponent', 'variable', 'output', 'column']);
const KEYWORDS =
  'and or not in of if then else for return some every satisfies between instance function true false null';
const NEEDS_DECLARING = new RegExp(
  `[^\\p{L}\\p{N}_ ]| {2}|\\b(${KEYWORDS.replaceAll(' ', '|')}|AND|OR)\\b`,
  'u',
);

export function isDmn(root: XmlElement): boolean {
  return root.name === 'definitions' && DMN_NAMESPACE.test(root.namespace);
}

export function* readModel(
  { name: resource, text, dialect }: DmnResource,
  options: DialectOptions,
): Steps<Result<Model>> {
  const parsed = yield* parseXmlInSteps(resource, text);
  if (!parsed.ok) return parsed;
  const root = parsed.value;
  const chosen = chooseDialect(resource, root, dialect ? { dialect } : options);
  if (!chosen.ok) return chosen;
  const report = new Report(resource, root, chosen.value);
  if (!isDmn(root)) {
    const message =
      `This is not DMN: its root is <${root.name}> in the namespace "${root.namespace}". ` +
      'Use a file that was saved as DMN 1.1 to 1.5.';
    return refuse('unprocessable', 'INVALID_MODEL', message, [report.locate(root, message)]);
  }
  const platform = trimmedAttribute(root, 'executionPlatform', MODELER) ?? '';
  const rules = rulesOf(chosen.value.dialect);
  const namespace = trimmedAttribute(root, 'namespace') ?? '';
  const origin = originOf(root, platform, rules);
  const isOldCamunda = origin !== 'standard' && root.namespace.includes('20151101');
  return ok({
    resource,
    root,
    namespace,
    rules,
    origin,
    defaultsToJuel: isOldCamunda || /flowable|activiti/.test(namespace),
    scripts: [],
    namesToDeclare: namesToDeclareIn(root),
    imports: [],
    types: new Map(),
    report,
  });
}

function originOf(root: XmlElement, platform: string, rules: Rules): Origin {
  if (platform === 'Camunda Platform' || rules.wrongTypeRef === 'error') return 'camunda7';
  const isCamunda =
    rules.feel === 'camunda' ||
    platform.startsWith('Camunda') ||
    trimmedAttribute(root, 'namespace') === CAMUNDA ||
    trimmedAttribute(root, 'exporter')?.startsWith('Camunda');
  return isCamunda ? 'camunda' : 'standard';
}

function namesToDeclareIn(root: XmlElement): string[] {
  const names = descendants(root)
    .filter((element) => NAMED_PARTS.has(element.name))
    .map((element) => trimmedAttribute(element, 'name') ?? '');
  return [...new Set(names)].filter((name) => NEEDS_DECLARING.test(name));
}
