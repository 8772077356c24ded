import { parse } from 'csv-parse/sync';
import { InputError } from '../input-error.js';
import { grouped } from '../text.js';
import type { RowReader, Visit } from './format.js';
import { MAX_LINE_LENGTH } from './lines.js';

interface Row {
  line: number;
  text: string;
  cells?: string[];
}

const SIMPLY_QUOTED = /^"[^"]*"$/;

/**
 * Reads rows of CSV. csv-parse takes some microseconds a line, so it gets only the rows that need
 * it, where a quoted cell holds a separator, a quote or a line break, and it gets many at a time.
 */
export class CsvReader implements RowReader {
  /** The row that is still inside quotes at the end of its latest line. */
  private open: Row | undefined;

  constructor(
    private readonly separator: string,
    private readonly visit: Visit,
  ) {}

  read(lines: readonly string[], firstLine: number): void {
    const rows: Row[] = [];
    lines.forEach((text, index) => {
      const row = this.take(text, firstLine + index);
      if (row) rows.push(row);
    });
    this.parseRows(rows.filter(({ cells }) => !cells));
    for (const { cells, line } of rows) {
      if (!cells || cells.some((cell) => cell.trim() !== '')) this.visit(cells, line);
    }
  }

  end(): void {
    if (!this.open) return;
    // A log that is still being written may stop in the middle of its last line.
    if (this.open.text.trimEnd().includes('\n')) throw unclosedQuote(this.open);
    this.visit(undefined, this.open.line);
  }

  /** Returns the row that this line completes, if any. */
  private take(text: string, line: number): Row | undefined {
    const { open, separator } = this;
    const cells = open ? undefined : simpleCells(text, separator);
    if (cells) return { line, text, cells };
    const row = { line: open?.line ?? line, text: open ? `${open.text}\n${text}` : text, cells };
    if (row.text.length > MAX_LINE_LENGTH) throw unclosedQuote(row);
    this.open = endsInQuotes(text, separator, open !== undefined) ? row : undefined;
    return this.open ? undefined : row;
  }

  /** Gives the rows their cells. A malformed row gets none, and does not spoil the others. */
  private parseRows(rows: readonly Row[]): void {
    if (rows.length === 0) return;
    const records = tryParse(rows.map(({ text }) => text).join('\n'), this.separator);
    if (records.length === rows.length) rows.forEach((row, index) => (row.cells = records[index]));
    else if (rows.length > 1) for (const row of rows) this.parseRows([row]);
  }
}

function simpleCells(text: string, separator: string): string[] | undefined {
  const cells = text.split(separator);
  if (!text.includes('"')) return cells;
  for (let i = 0; i < cells.length; i++) {
    if (SIMPLY_QUOTED.test(cells[i])) cells[i] = cells[i].slice(1, -1);
    else if (cells[i].includes('"')) return undefined;
  }
  return cells;
}

/** A quote opens a cell only at its start. Elsewhere, as in `5" disk`, it is a character. */
function endsInQuotes(text: string, separator: string, startsInQuotes: boolean): boolean {
  let isQuoted = startsInQuotes;
  for (let at = text.indexOf('"'); at >= 0; at = text.indexOf('"', at + 1)) {
    if (!isQuoted) {
      let before = at - 1;
      while (text[before] === ' ') before--;
      isQuoted = before < 0 || text[before] === separator;
    } else if (text[at + 1] === '"') at++;
    else isQuoted = false;
  }
  return isQuoted;
}

function tryParse(text: string, delimiter: string): string[][] {
  try {
    const leniency = { relax_column_count: true, relax_quotes: true, trim: true };
    return parse(text, { delimiter, record_delimiter: '\n', ...leniency });
  } catch {
    return [];
  }
}

function unclosedQuote({ line }: Row): InputError {
  return new InputError(`a quote that opens on line ${grouped(line)} is not closed.`);
}
