import { type Fault, faultsOf, ok, type Resource, type Result } from '@millrace/contracts';
import { keepEnd, repairWindows1252 } from '@millrace/text';
import { unreadable } from './refusal';

const CODE = 'UNREADABLE_ENCODING';
const SAVE_AS_UTF8 = 'Save the file as UTF-8.';

/**
 * A byte-order mark or the zero bytes of UTF-16 decide the encoding first, then an XML declaration.
 * The default is UTF-8. Returns text without a byte-order mark, and with "\n" for every line break.
 */
export function decodeText(resource: string, bytes: Uint8Array): Result<string> {
  const decoded = decode(resource, bytes);
  if (!decoded.ok) return decoded;
  const text = normaliseText(decoded.value);
  const zero = text.indexOf('\0');
  if (zero < 0) return ok(text);
  const message = `The file holds zero bytes, so it is binary or in UTF-32. ${SAVE_AS_UTF8}`;
  return unreadable(CODE, resource, lastLineOf(text.slice(0, zero)), message);
}

/** Decodes each file. Returns the texts, and faults for the files that cannot be decoded. */
export function decodeEach(files: readonly { name: string; bytes: Uint8Array }[]): {
  resources: Resource[];
  faults: Fault[];
} {
  const resources: Resource[] = [];
  const faults: Fault[] = [];
  for (const { name, bytes } of files) {
    const text = decodeText(name, bytes);
    if (text.ok) resources.push({ name, text: text.value });
    else faults.push(...faultsOf(text.problem, name));
  }
  return { resources, faults };
}

/** Text that another program has decoded may still have its byte-order mark and its CRLF. */
export function normaliseText(text: string): string {
  return text.replace(/^\uFEFF+/, '').replace(/\r\n?/g, '\n');
}

function decode(resource: string, bytes: Uint8Array): Result<string> {
  const detected = detectEncoding(bytes);
  if (detected) return decodeStrictly(resource, bytes, detected, SAVE_AS_UTF8);

  const label = declaredEncoding(bytes);
  // A declaration that could be read byte by byte is not in UTF-16, whatever it says.
  if (label === undefined || /^utf-?(8|16|32)/i.test(standardName(label) ?? label)) {
    const remedy =
      'Save the file as UTF-8 or, if it is XML, name its real encoding in the first line, ' +
      'as in <?xml version="1.0" encoding="windows-1252"?>.';
    return decodeStrictly(resource, bytes, 'utf-8', remedy);
  }
  return decodeAsDeclared(resource, bytes, label);
}

function decodeAsDeclared(resource: string, bytes: Uint8Array, label: string): Result<string> {
  const encoding = standardName(label);
  if (encoding === undefined) {
    const message = `The file declares the encoding "${label}", which is not known. Save it as UTF-8, and declare that.`;
    return unreadable(CODE, resource, 1, message);
  }

  // Text in a code page is almost never valid UTF-8 by chance, so an editor has converted it.
  const asUtf8 = tryDecoding(bytes, 'utf-8');
  const clash = asUtf8 && /\P{ASCII}/u.exec(asUtf8);
  if (clash) {
    const message =
      `The file declares the encoding "${label}", but its bytes read as UTF-8 ("${clash[0]}" here). ` +
      'Save it as UTF-8, and declare encoding="UTF-8".';
    return unreadable(CODE, resource, lastLineOf(asUtf8.slice(0, clash.index)), message);
  }

  const text = decodeStrictly(resource, bytes, encoding, SAVE_AS_UTF8);
  if (!text.ok || encoding !== 'windows-1252') return text;
  return ok(repairWindows1252(text.value));
}

function detectEncoding([first, second, third]: Uint8Array): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8';
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be';
  return undefined;
}

function declaredEncoding(bytes: Uint8Array): string | undefined {
  const head = String.fromCharCode(...bytes.subarray(0, 256));
  return /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']+)["']/.exec(head)?.[1];
}

/** As in browsers, Latin-1 and ASCII are read as windows-1252, which contains both. */
function standardName(label: string): string | undefined {
  try {
    return new TextDecoder(label.replace(/^latin-/i, 'latin')).encoding;
  } catch {
    return undefined;
  }
}

function decodeStrictly(
  resource: string,
  bytes: Uint8Array,
  encoding: string,
  remedy: string,
): Result<string> {
  const text = tryDecoding(bytes, encoding);
  if (text !== undefined) return ok(text);
  const before = readablePrefix(bytes, encoding);
  const context = /[^\r\n]*$/.exec(keepEnd(before, 24))?.[0].trimStart();
  const place = context ? ` after "${context}"` : '';
  const message = `The bytes${place} are not valid ${encoding.toUpperCase()}. ${remedy}`;
  return unreadable(CODE, resource, lastLineOf(before), message);
}

function tryDecoding(bytes: Uint8Array, encoding: string, stream = false): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes, { stream });
  } catch {
    return undefined;
  }
}

/** A decoder does not say where it failed, so the position is found by binary search. */
function readablePrefix(bytes: Uint8Array, encoding: string): string {
  let prefix = '';
  let [good, bad] = [0, bytes.length + 1];
  while (bad - good > 1) {
    const middle = (good + bad) >>> 1;
    const text = tryDecoding(bytes.subarray(0, middle), encoding, true);
    if (text === undefined) bad = middle;
    else [good, prefix] = [middle, text];
  }
  return prefix;
}

function lastLineOf(text: string): number {
  return text.split(/\r\n?|\n/).length;
}
