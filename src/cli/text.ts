/** What would steer a terminal, reorder its text, or make an SVG malformed. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Bidi_Control}\u2028\u2029\ufffe\uffff]/gu;
const EXCERPT_LENGTH = 60;

/** Makes outside text safe to show. The escapes are JSON's, so JSON stays valid. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** The start of outside text, safe to show. */
export function excerpt(text: string): string {
  return printable(text.length > EXCERPT_LENGTH ? `${text.slice(0, EXCERPT_LENGTH)}…` : text);
}

/** A number with commas between its thousands. */
export function grouped(count: number): string {
  return count.toLocaleString('en', { maximumSignificantDigits: 15 });
}

/** Such as "1 line" or "2,000 lines". */
export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;
}
