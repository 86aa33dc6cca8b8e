import { attribute, type XmlElement } from '@millrace/xml';
import type { Findings, Place } from '../../findings';
import { Value } from '../value';

const COMMENTS = ['id', 'name', 'targetNamespace'];

/** An element of one of Scylla's files. Several namespaces occur, so only local names count. */
export class Tag {
  readonly place: Place;

  /** `elementId` is the id of the BPMN element that this tag configures. */
  constructor(
    resource: string,
    readonly xml: XmlElement,
    readonly findings: Findings,
    elementId?: string,
  ) {
    this.place = { resource, line: xml.line, ...(elementId && { elementId }) };
  }

  get name(): string {
    return this.xml.name;
  }

  get children(): Tag[] {
    const { resource, elementId } = this.place;
    return this.xml.children.map((child) => new Tag(resource, child, this.findings, elementId));
  }

  all(name: string): Tag[] {
    return this.children.filter((child) => child.name === name);
  }

  one(name: string): Tag | undefined {
    const [first, second] = this.all(name);
    second?.warn(`<${name}> is given again, and only the first counts. Keep one.`);
    return first;
  }

  /** The items of a list such as `timetables/timetable`. */
  listed(list: string, item: string): Tag[] {
    return this.all(list).flatMap((each) => each.allows([], [item]).all(item));
  }

  attribute(name: string): Value {
    return new Value(name, attribute(this.xml, name), this.place, this.findings);
  }

  /** The text of a child. */
  text(name: string): Value {
    const child = this.one(name);
    return new Value(`<${name}>`, child?.xml.text, (child ?? this).place, this.findings);
  }

  /**
   * Warns about any other attribute or child. Without `children`, the caller checks the children.
   */
  allows(attributes: readonly string[], children?: readonly string[]): this {
    for (const { name, namespace } of this.xml.attributes) {
      if (namespace !== '' || attributes.includes(name) || COMMENTS.includes(name)) continue;
      this.warn(`<${this.name}> has no attribute "${name}", so it is skipped. Check the spelling.`);
    }
    for (const child of children ? this.children : []) {
      if (!children?.includes(child.name)) child.skip(this);
    }
    return this;
  }

  skip(parent: Tag): void {
    this.warn(`<${parent.name}> takes no <${this.name}>, so it is skipped. Check the spelling.`);
  }

  fault(message: string): undefined {
    return this.findings.fault(this.place, message);
  }

  warn(message: string): undefined {
    return this.findings.warn(this.place, message);
  }
}
