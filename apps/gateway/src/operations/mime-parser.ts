/** Parses mail in the charsets that Node's `TextDecoder` lacks or knows only in part. */
import { isUtf8 } from 'node:buffer';
import PostalMime, { type Email } from 'postal-mime';

export interface Mail extends Email {
  /** The media types of its own parts, without those of a mail that it forwards. */
  partTypes: string[];
}

interface StructuredHeader {
  parsed: { value: string; params: Record<string, string | undefined> };
}

/** postal-mime has no hook for decoders, so these are its internals, which the tests depend on. */
interface MimePart {
  content?: ArrayBufferLike | null;
  headers: { value: string }[];
  contentType: StructuredHeader;
  contentDisposition: StructuredHeader;
}

interface Parser {
  parse(bytes: Uint8Array): Promise<Email>;
  collectNode(part: MimePart, ...context: unknown[]): Promise<void>;
  isInlineTextNode(part: MimePart): boolean;
}

/** Mail programs write Microsoft's superset under every name of EUC-KR. */
const KOREAN = /^(x-)?((cs)?euc-?kr|ks_?c[_-]?5601.*|korean|uhc|(cp|ms|windows-)949)$/;
const ASCII = /^(us-)?ascii$/;
const OTHERS = /^((unicode-1-1-)?utf-?7|iso[_-]?8859-16|(cp|ibm)-?(437|7\d\d|8[56]\d))$/;

const ENCODED_WORD = /=\?([\w-]+)(?:\*[\w-]+)?\?([BQ])\?([^?\s]*)\?=/gi;

class TranscodingParser extends (PostalMime as unknown as new () => Parser) {
  readonly partTypes: string[] = [];

  override async collectNode(part: MimePart, ...context: unknown[]): Promise<void> {
    for (const header of part.headers) header.value = await transcodeWords(header.value);
    const [type, disposition] = [part.contentType.parsed, part.contentDisposition.parsed];
    this.partTypes.push(type.value);
    type.params.name &&= await transcodeWords(type.params.name);
    disposition.params.filename &&= await transcodeWords(disposition.params.filename);

    if (part.content && type.params.charset && this.isInlineTextNode(part)) {
      const text = await decode(Buffer.from(part.content), type.params.charset);
      if (text !== undefined) {
        part.content = new TextEncoder().encode(text).buffer;
        type.params.charset = 'utf-8';
      }
    }
    return super.collectNode(part, ...context);
  }
}

export async function parseMime(bytes: Uint8Array): Promise<Mail> {
  const parser = new TranscodingParser();
  return { partTypes: parser.partTypes, ...(await parser.parse(bytes)) };
}

/** Undefined if postal-mime decodes the bytes correctly by itself. */
async function decode(bytes: Buffer, label: string): Promise<string | undefined> {
  const charset = label.trim().toLowerCase();
  // Scripts that send mail often declare ASCII for UTF-8.
  if (ASCII.test(charset)) return isUtf8(bytes) ? bytes.toString() : undefined;
  if (!KOREAN.test(charset) && !OTHERS.test(charset)) return undefined;
  const { default: iconv } = await import('iconv-lite');
  const encoding = KOREAN.test(charset) ? 'cp949' : charset;
  return iconv.encodingExists(encoding) ? iconv.decode(bytes, encoding) : undefined;
}

/** Rewrites the encoded words of RFC 2047 in UTF-8. */
async function transcodeWords(header: string): Promise<string> {
  let transcoded = '';
  let position = 0;
  for (const { charset, start, end, chunks } of findWords(header)) {
    const text = await decode(Buffer.concat(chunks), charset);
    if (text === undefined) continue;
    const word = `=?utf-8?B?${Buffer.from(text).toString('base64')}?=`;
    transcoded += header.slice(position, start) + word;
    position = end;
  }
  return transcoded + header.slice(position);
}

interface Words {
  charset: string;
  start: number;
  end: number;
  chunks: Buffer[];
}

/** Adjacent Korean words are joined, because some senders split a character between two. */
function findWords(header: string): Words[] {
  const found: Words[] = [];
  for (const match of header.matchAll(ENCODED_WORD)) {
    const [word, label = '', encoding = '', text = ''] = match;
    const [charset, start] = [label.toLowerCase(), match.index];
    const bytes = /b/i.test(encoding) ? Buffer.from(text, 'base64') : decodeQ(text);
    const last = found.at(-1);
    const isAdjacent = last?.charset === charset && header.slice(last.end, start).trim() === '';
    if (isAdjacent && KOREAN.test(charset)) {
      last.chunks.push(bytes);
      last.end = start + word.length;
    } else {
      found.push({ charset, start, end: start + word.length, chunks: [bytes] });
    }
  }
  return found;
}

function decodeQ(text: string): Buffer {
  const unescaped = text
    .replaceAll('_', ' ')
    .replace(/=([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  return Buffer.from(unescaped, 'latin1');
}
