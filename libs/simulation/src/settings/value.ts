import { truncate } from '@millrace/text';
import { FixedOffsetZone, IANAZone, type Zone } from 'luxon';
import { type Findings, listOf, type Place } from '../findings';

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

export function isNumber(text: string): boolean {
  return NUMBER.test(text) && Number.isFinite(Number(text));
}

/**
 * One value from a settings file. Each reader records a fault and returns undefined if it is
 * invalid.
 */
export class Value {
  readonly text: string;

  constructor(
    readonly name: string,
    written: string | undefined,
    readonly place: Place,
    readonly findings: Findings,
  ) {
    this.text = written?.trim() ?? '';
  }

  /** Undefined if it was left out. */
  get given(): this | undefined {
    return this.text === '' ? undefined : this;
  }

  /** A part of this value. */
  part(text: string | undefined): Value {
    return new Value(this.name, text, this.place, this.findings);
  }

  /** Its comma-separated parts. */
  get parts(): Value[] {
    return this.text.split(',').flatMap((text) => this.part(text).given ?? []);
  }

  reject(remedy: string): undefined {
    const found = this.text === '' ? 'missing' : `"${truncate(this.text, 80)}"`;
    return this.findings.fault(this.place, `${this.name} is ${found}. ${remedy}`);
  }

  required(): string | undefined {
    return this.text || this.reject('Add it.');
  }

  number(): number | undefined {
    return isNumber(this.text)
      ? Number(this.text)
      : this.reject('Give a number such as 12 or 0.5.');
  }

  cost(): number | undefined {
    if (isNumber(this.text) && Number(this.text) >= 0) return Number(this.text);
    return this.reject('Give a number of 0 or more, such as 12 or 8.50.');
  }

  probability(): number | undefined {
    const value = isNumber(this.text) ? Number(this.text) : NaN;
    return value >= 0 && value <= 1
      ? value
      : this.reject('Give a number from 0 to 1, such as 0.25.');
  }

  whole(least = -Infinity, most = Infinity): number | undefined {
    // Refuses 1.000, which means a thousand in locales that group digits with a point.
    const isPlain = /^[+-]?\d+(\.0{1,2})?$/.test(this.text);
    const value = isPlain ? Number(this.text) : NaN;
    if (Number.isSafeInteger(value) && value >= least && value <= most) return value;
    const range = most < Infinity ? ` from ${least} to ${most}` : ` of ${least} or more`;
    return this.reject(`Give a whole number${least > -Infinity ? range : ''}, in digits alone.`);
  }

  oneOf<T>(choices: Readonly<Record<string, T>>): T | undefined {
    const wanted = this.text.toLowerCase();
    const found = Object.entries(choices).find(([name]) => name.toLowerCase() === wanted);
    return found ? found[1] : this.reject(`Use one of ${listOf(Object.keys(choices))}.`);
  }

  /** As text, since a seed may have 64 bits. */
  seed(): string | undefined {
    return /^[+-]?\d+$/.test(this.text)
      ? String(BigInt(this.text))
      : this.reject('Give a whole number.');
  }

  zone(): Zone | undefined {
    const remedy = 'Give an offset such as +01:00, or a region such as Europe/Berlin.';
    return zoneOf(this.text) ?? this.reject(remedy);
  }

  /** Seconds after midnight. */
  timeOfDay(): number | undefined {
    const match = /^(\d\d?):([0-5]\d)(?::([0-5]\d)(?:\.\d+)?)?$/.exec(this.text);
    const [hours = NaN, minutes = 0, seconds = 0] =
      match?.slice(1).map((part = '0') => Number(part)) ?? [];
    const time = hours * 3600 + minutes * 60 + seconds;
    return time <= 24 * 3600 ? time : this.reject('Give a time of day such as 09:00 or 17:30:00.');
  }
}

export function zoneOf(text: string): Zone | undefined {
  if (/^(Z|UTC|GMT)$/i.test(text)) return FixedOffsetZone.utcInstance;
  const offset = /^(?:UTC|GMT)?([+-])(0?\d|1[0-8])(?::?([0-5]\d))?$/i.exec(text);
  if (!offset) return IANAZone.isValidZone(text) ? IANAZone.create(text) : undefined;
  const [, sign, hours, minutes = 0] = offset;
  return FixedOffsetZone.instance((sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)));
}
