/** The characters of the bytes 0x80 to 0x9F. */
const CHARACTERS = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ';

/**
 * Corrects text that `TextDecoder` has read as windows-1252. Some releases of Node read the bytes
 * 0x80 to 0x9F as Latin-1's control characters.
 */
export function repairWindows1252(text: string): string {
  return text.replace(/[\x80-\x9F]/g, (control) => CHARACTERS.charAt(control.charCodeAt(0) - 0x80));
}
