/** An XES 1.0 log in pieces, so that it can be streamed: a header, any traces, and a footer. */
import { escapeXml } from '@millrace/xml';
import { type FormatTime, timeFormatter } from './time';

/** The transitions of the standard lifecycle model that Millrace writes. */
export type Transition = 'start' | 'complete' | 'ate_abort';

export type XesAttributes = readonly (readonly [key: string, value: string])[];

export interface XesLog {
  name: string;
  source: string;
  description: string;
}

export interface XesEvent {
  name: string;
  transition: Transition;
  /** Milliseconds since the epoch. */
  time: number;
  resource?: string;
  attributes?: XesAttributes;
}

export interface XesTrace {
  name: string;
  attributes?: XesAttributes;
  events: readonly XesEvent[];
}

export const XES_TRACE_END = '  </trace>\n';
export const XES_FOOTER = '</log>\n';

const STANDARD = 'http://www.xes-standard.org/';
/**
 * XES forbids duplicate keys in an element, so a user's attribute with one of these is prefixed.
 */
const OWN_KEYS = new Set([
  'concept:name',
  'lifecycle:transition',
  'time:timestamp',
  'org:resource',
]);
const PLAIN = /^[\w #.,:+-]*$/;
const inUtc = timeFormatter();

export function xesHeader({ name, source, description }: XesLog): string {
  return `<?xml version="1.0" encoding="UTF-8"?>
<log xes.version="1.0" xes.features="" xmlns="${STANDARD}">
  <extension name="Concept" prefix="concept" uri="${STANDARD}concept.xesext"/>
  <extension name="Lifecycle" prefix="lifecycle" uri="${STANDARD}lifecycle.xesext"/>
  <extension name="Organizational" prefix="org" uri="${STANDARD}org.xesext"/>
  <extension name="Time" prefix="time" uri="${STANDARD}time.xesext"/>
  <global scope="trace">
    <string key="concept:name" value=""/>
  </global>
  <global scope="event">
    <string key="concept:name" value=""/>
    <string key="lifecycle:transition" value="complete"/>
    <date key="time:timestamp" value="${inUtc(0)}"/>
  </global>
  <classifier name="MXML Legacy Classifier" keys="concept:name lifecycle:transition"/>
  <classifier name="Event Name" keys="concept:name"/>
  <classifier name="Resource" keys="org:resource"/>
  <classifier name="Event Name AND Resource" keys="concept:name org:resource"/>
  ${text('concept:name', name)}
  ${text('lifecycle:model', 'standard')}
  ${text('source', source)}
  ${text('description', description)}
`;
}

export function xesTrace(trace: XesTrace, formatTime?: FormatTime): string {
  return xesTraceStart(trace) + xesEvents(trace.events, formatTime) + XES_TRACE_END;
}

/** To stream a long trace, write this, then its `xesEvents`, then `XES_TRACE_END`. */
export function xesTraceStart({ name, attributes }: Omit<XesTrace, 'events'>): string {
  return `  <trace>\n    ${text('concept:name', name)}${texts(attributes)}\n`;
}

export function xesEvents(events: readonly XesEvent[], formatTime = inUtc): string {
  let lines = '';
  for (const { name, transition, time, resource, attributes } of events) {
    const who =
      resource === undefined ? '' : `<string key="org:resource" value="${escape(resource)}"/>`;
    lines +=
      `    <event><string key="concept:name" value="${escape(name)}"/>` +
      `<string key="lifecycle:transition" value="${transition}"/>` +
      `<date key="time:timestamp" value="${formatTime(time)}"/>${who}${texts(attributes)}</event>\n`;
  }
  return lines;
}

function texts(attributes: XesAttributes | undefined): string {
  if (!attributes) return '';
  return attributes
    .map(([key, value]) => text(OWN_KEYS.has(key) ? `data:${key}` : key, value))
    .join('');
}

function text(key: string, value: string): string {
  return `<string key="${escape(key)}" value="${escape(value)}"/>`;
}

function escape(value: string): string {
  return PLAIN.test(value) ? value : escapeXml(value);
}
