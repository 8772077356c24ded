import { type Cells, filled, type Format, lineByLine, words } from './format.js';

/** The combined format. Up to the referer, the numbers are those that awk gives the fields. */
const NAMES = 'client ident user time zone method target protocol status bytes referer agent'.split(
  ' ',
);
const TARGET = NAMES.indexOf('target');
const BYTES = NAMES.indexOf('bytes');

const REQUEST = /\s"([A-Z-]+) (\S+?)(?: (HTTP\/[\d.]+))?"(?=\s|$)/;
const TIME = /\[(\d[^\s[\]]*)(?: ([^\s[\]]*))?\]/;

/** Recognises the access logs of nginx and Apache, also with more fields at either end. */
export function accessLog(head: readonly string[]): Format | undefined {
  // Lines with a broken request, as scanners cause, still show the format.
  const lines = filled(head);
  const timed = lines.filter((line) => TIME.test(line) && line.includes(' "'));
  const example = timed.map(allCells).find(Boolean);
  if (!example || timed.length * 2 < lines.length) return undefined;
  return {
    name: 'an access log',
    fields: example.map((cell = '', index) => ({ name: NAMES[index] ?? '', example: cell })),
    keyField: TARGET,
    open: (visit, wanted) =>
      lineByLine(wanted.every((index) => index === TARGET) ? targetCell : allCells, visit),
  };
}

/** Several times faster than `allCells`. */
function targetCell(line: string): Cells | undefined {
  const request = REQUEST.exec(line);
  if (!request) return undefined;
  const cells = new Array<string>(TARGET + 1);
  cells[TARGET] = request[2];
  return cells;
}

function allCells(line: string): Cells | undefined {
  const request = REQUEST.exec(line);
  if (!request) return undefined;
  const [whole, method, target, protocol] = request;
  const time = TIME.exec(line);
  const [client, ident, user] = words(line.slice(0, (time ?? request).index)).slice(-3);
  const rest = words(line.slice(request.index + whole.length));
  const cells = [client, ident, user, time?.[1], time?.[2], method, target, protocol, ...rest];
  // Apache writes a dash for an empty body.
  if (cells[BYTES] === '-') cells[BYTES] = '0';
  return cells;
}
