import { InputError } from '../input-error.js';
import { excerpt, grouped } from '../text.js';

const PLAIN = /^\+?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
/** A thousand or more in English, and a little over one in German. */
const AMBIGUOUS = /^[1-9]\d{0,2},\d{3}$/;
const DECIMAL_COMMA = /^\d+,\d+(e[+-]?\d+)?$/i;
/** Groups of three with one mark between them, and perhaps a fraction after another mark. */
const GROUPED = /^(\d{1,3}([,.'’\s])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?$/;

/** Reads a weight or a cost, as programs and spreadsheets write it. `NaN` if it is none. */
export function readAmount(cell: string | undefined, line: number): number {
  const text = cell?.trim() ?? '';
  const amount = PLAIN.test(text) ? Number(text) : readLocal(text, line);
  return amount < Infinity ? amount : NaN;
}

function readLocal(text: string, line: number): number {
  if (AMBIGUOUS.test(text)) {
    const [whole, fraction] = [text.replace(',', ''), text.replace(',', '.')];
    throw new InputError(
      `"${excerpt(text)}" on line ${grouped(line)} could be ${whole} or ${fraction}. ` +
        'Write numbers with a decimal point, and no mark between thousands.',
    );
  }
  if (DECIMAL_COMMA.test(text)) return Number(text.replace(',', '.'));
  const parts = GROUPED.exec(text);
  return parts ? Number(`${parts[1].replace(/\D/g, '')}.${parts[3] ?? 0}`) : NaN;
}
