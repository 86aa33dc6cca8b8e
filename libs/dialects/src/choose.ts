import {
  type Dialect,
  type DialectChoice,
  dialectChoices,
  invalidModel,
  ok,
  type Result,
} from '@millrace/contracts';
import { attribute, type XmlElement } from '@millrace/xml';
import { namesItsTool, originOf } from './origin';

const MILLRACE = 'urn:millrace:bpmn';

export interface DialectOptions {
  /** What the caller asks for. A named dialect overrides the file's `millrace:dialect`. */
  dialect?: DialectChoice;
  /** Applies if neither the caller nor the file chooses. By default `millrace`. */
  defaultDialect?: DialectChoice;
}

export interface ChosenDialect {
  /** The dialect that the file runs in. */
  readonly dialect: Dialect;
  /** The dialect that it was made for. */
  readonly origin: Dialect;
  /** Whether the file says that a tool of that engine saved it. */
  readonly namesItsTool: boolean;
}

/** Decides the dialect of a BPMN or DMN file. */
export function chooseDialect(
  resource: string,
  root: XmlElement,
  { dialect: asked, defaultDialect = 'millrace' }: DialectOptions,
): Result<ChosenDialect> {
  const written = attribute(root, 'dialect', MILLRACE)?.trim() || undefined;
  const declared = dialectChoices.find((each) => each === written);
  const origin = declared && declared !== 'auto' ? declared : originOf(root);
  const source = { origin, namesItsTool: namesItsTool(root) };
  // Stored files are compiled with a named dialect, and 0.1.0 accepted any value of the attribute.
  if (asked && asked !== 'auto') return ok({ dialect: asked, ...source });
  if (written !== undefined && !declared) {
    const message = `millrace:dialect is "${written}". Use one of: ${dialectChoices.join(', ')}.`;
    return invalidModel([{ resource, line: root.line, message }]);
  }
  const choice = declared ?? asked ?? defaultDialect;
  return ok({ dialect: choice === 'auto' ? origin : choice, ...source });
}
