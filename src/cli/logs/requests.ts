import { InputError } from '../input-error.js';
import { counted, excerpt, grouped, printable } from '../text.js';
import { type Trace, TraceBuilder } from '../trace.js';
import { accessLog } from './access-log.js';
import { type AmountReader, amountReader } from './amount.js';
import { findField, labelOf, listFields } from './fields.js';
import {
  type Cells,
  type Choices,
  filled,
  type Format,
  lineByLine,
  type RowReader,
} from './format.js';
import { jsonLines } from './json-lines.js';
import { table } from './table.js';

/** How a log was read. */
export interface Source {
  format: string;
  /** The fields that were used. */
  key: string;
  weight?: string;
  cost?: string;
  /** How many lines were not requests, apart from blank ones and the header. */
  skipped: number;
  /** Which was the first of those, and why. */
  firstSkipped?: string;
}

/** The requests of a log, and how they were found. */
export interface Log extends Trace {
  source: Source;
}

interface AmountField {
  index: number;
  read: AmountReader;
}

/** The `--key` that takes the whole line. */
export const WHOLE_LINE = '0';

/** With more keys than this for each request, the key most likely holds a time or a counter. */
const UNIQUE_SHARE = 0.9;
const ASK_FOR_KEY = 'Choose one with --key NAME or --key NUMBER, or the whole line with --key 0.';

/** Whether nearly every request is for a key of its own. */
export function isNearlyUnique({ keyCount, requests }: Trace): boolean {
  return keyCount > requests.length * UNIQUE_SHARE;
}

/** Gathers the requests from a log's lines. */
export class Requests {
  private readonly format: Format;
  private readonly reader: RowReader;
  private readonly builder: TraceBuilder = new TraceBuilder();
  private readonly source: Source;
  private lineCount: number = 0;
  /** The index of the key's field. */
  private readonly key: number;
  private readonly weight: AmountField | undefined;
  private readonly cost: AmountField | undefined;

  /** Tells the format from `head`, the log's first lines. They must still be given to `read`. */
  constructor(
    head: readonly string[],
    private readonly choices: Choices,
  ) {
    const format = (this.format = detectFormat(head, choices));
    const find = (option: keyof Choices): number | undefined => {
      const choice = choices[option];
      return choice === undefined ? undefined : findField(format, `--${option}`, choice);
    };
    const key = (choices.key === WHOLE_LINE ? undefined : find('key')) ?? format.keyField;
    if (key === undefined) {
      throw new InputError(`its lines have several fields. ${listFields(format)}\n${ASK_FOR_KEY}`);
    }
    const [weight, cost] = [find('weight'), find('cost')];
    this.key = key;
    this.source = { format: format.name, key: labelOf(format.fields, key), skipped: 0 };
    if (weight !== undefined) {
      this.weight = amountField(format, weight, head);
      this.source.weight = labelOf(format.fields, weight);
    }
    if (cost !== undefined) {
      this.cost = amountField(format, cost, head);
      this.source.cost = labelOf(format.fields, cost);
    }
    const wanted = [key, weight, cost].filter((index) => index !== undefined);
    this.reader = format.open((cells, line) => this.add(cells, line), wanted);
  }

  /** How many there are so far. */
  get count(): number {
    return this.builder.length;
  }

  /** Takes the log's next lines. */
  read(lines: readonly string[]): void {
    this.reader.read(lines, this.lineCount + 1);
    this.lineCount += lines.length;
  }

  /** Ends the log, and refuses one that was most likely misread. */
  finish(name: string): Log {
    const { format, source } = this;
    this.reader.end?.();
    if (this.count === 0) {
      const why = source.firstSkipped ? `; ${printable(source.firstSkipped)}` : '';
      throw new InputError(`it has no requests${why}. ${listFields(format)}`.trimEnd());
    }
    const trace = this.builder.build(name);
    if (this.choices.key === undefined && isNearlyUnique(trace)) {
      throw new InputError(
        `nearly every line is unique (${counted(trace.keyCount, 'key')} in ` +
          `${counted(this.count, 'request')}), as if it held a time or a counter. ` +
          `${listFields(format)}\n${ASK_FOR_KEY}`,
      );
    }
    return { ...trace, source };
  }

  private add(cells: Cells | undefined, line: number): void {
    if (!cells) return this.skip(line, 'does not fit the format');
    const key = cells[this.key]?.trim();
    if (!key) return this.skip(line, 'has no key');
    const weight = this.weight && this.amount(this.weight, cells, line);
    if (Number.isNaN(weight)) return;
    const cost = this.cost && this.amount(this.cost, cells, line);
    if (!Number.isNaN(cost)) this.builder.add(key, weight, cost);
  }

  /** Gives `NaN` if it has skipped the line. */
  private amount({ index, read }: AmountField, cells: Cells, line: number): number {
    const amount = read(cells[index], line);
    if (Number.isNaN(amount)) {
      this.skip(line, `has "${excerpt(cells[index] ?? '')}" where a number of 0 or more belongs`);
    }
    return amount;
  }

  private skip(line: number, fault: string): void {
    this.source.skipped++;
    this.source.firstSkipped ??= `line ${grouped(line)} ${fault}`;
  }
}

function amountField(format: Format, index: number, head: readonly string[]): AmountField {
  const sample: string[] = [];
  format.open((cells) => sample.push(cells?.[index] ?? ''), [index]).read(head, 1);
  return { index, read: amountReader(sample, format.mayHaveDecimalCommas) };
}

function detectFormat(head: readonly string[], choices: Choices): Format {
  const [example] = filled(head);
  if (example === undefined) throw new InputError('it is empty; a log has a request on each line.');
  const plainKeys: Format = {
    name: 'plain keys',
    fields: [{ name: 'the whole line', example }],
    keyField: 0,
    open: (visit) => lineByLine((line) => [line], visit),
  };
  if (choices.key === WHOLE_LINE) return plainKeys;
  const known = choices.separator ? undefined : (jsonLines(head) ?? accessLog(head));
  return known ?? table(head, choices) ?? plainKeys;
}
