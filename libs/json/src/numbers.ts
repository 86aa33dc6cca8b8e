const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;

export function isJsonNumber(text: string): boolean {
  return JSON_NUMBER.test(text);
}

/** Whether a JSON number can be read as a double and written again without losing a digit. */
export function fitsDouble(numeral: string): boolean {
  const double = Number(numeral);
  if (String(double) === numeral) return true;
  // Above this, several integers share a double, so only the double's own spelling is accepted.
  if (Math.abs(double) > Number.MAX_SAFE_INTEGER) return false;
  return significantDigits(String(double)) === significantDigits(numeral);
}

function significantDigits(numeral: string): string {
  const [mantissa = ''] = numeral.split(/e/i);
  return /[1-9](?:\d*[1-9])?/.exec(mantissa.replace('.', ''))?.[0] ?? '';
}
