import { parseSchedule, type ScheduleKind } from '@millrace/schedule';
import type { XmlElement } from '@millrace/xml';
import { textOf } from '../expressions/values';
import type { TimerTrigger } from '../model/trigger';
import { invalidExpression, type Reader } from './reader';

const FORMS: [tag: string, form: ScheduleKind][] = [
  ['timeDate', 'date'],
  ['timeDuration', 'duration'],
  ['timeCycle', 'cycle'],
];

export function readTimer(reader: Reader, definition: XmlElement): TimerTrigger {
  const given = FORMS.flatMap(([tag, form]) => {
    const xml = reader.child(tag, definition);
    return xml?.text.trim() ? [{ xml, form }] : [];
  });
  if (given.length !== 1 || !given[0]) {
    reader.fault('A timer needs exactly one date, duration or cycle. Give it one.', definition);
    return { type: 'timer', form: 'duration', value: invalidExpression() };
  }

  const { xml, form } = given[0];
  const source = xml.text.trim();
  const isInServerZone =
    form !== 'duration' && reader.rules.timerDateWithoutOffset === 'serverZone';
  const zone = isInServerZone ? 'UTC' : undefined;
  const isFormula = !parseSchedule(form, source, zone).ok && looksLikeFeel(reader, xml);
  const value =
    (isFormula ? reader.formula(source, xml) : reader.text(source, xml)) ?? invalidExpression();
  if (value.constant === undefined) return { type: 'timer', form, value, isInServerZone };

  const schedule = parseSchedule(form, textOf(value.constant) ?? value.text, zone);
  if (!schedule.ok) {
    const needsDialect = !zone && parseSchedule(form, textOf(value.constant) ?? '', 'UTC').ok;
    const other = needsDialect ? " With --dialect camunda7, it is in the server's zone." : '';
    reader.fault(schedule.problem.message + other, xml);
  }
  return {
    type: 'timer',
    form,
    value,
    isInServerZone,
    schedule: schedule.ok ? schedule.value : undefined,
  };
}

/** A malformed literal such as `P2H` would be a FEEL name too, so a bare name needs its `=`. */
function looksLikeFeel(reader: Reader, xml: XmlElement): boolean {
  const isMarked = /feel/i.test(reader.attribute('language', xml) ?? '');
  return isMarked || (/["(]/.test(xml.text) && !/[$#]\{/.test(xml.text));
}
