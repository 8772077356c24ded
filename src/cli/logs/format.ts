/** How many lines that are not blank are read to tell a log's format and fields. */
export const SAMPLE_LINES = 1000;

/** What the user said of a log. A field is given by its name, or by its number from 1. */
export interface Choices {
  key?: string;
  weight?: string;
  cost?: string;
  separator?: string;
}

/** A column of a table, or a property of JSON. */
export interface Field {
  /** Empty if the log gives it none. */
  name: string;
  example: string;
}

/** A row's text, in the order of its format's fields. */
export type Cells = readonly (string | undefined)[];

/** Takes a row that starts on `line`. It has no cells if it is not of the format. */
export type Visit = (cells: Cells | undefined, line: number) => void;

/** Turns lines into rows. Blank rows and a header are passed over. */
export interface RowReader {
  /** Takes the next lines, of which the first has the number `firstLine`. */
  read(lines: readonly string[], firstLine: number): void;
  /** There are no more lines. */
  end?(): void;
}

/** The layout of one log. */
export interface Format {
  name: string;
  fields: Field[];
  /** The index of the key, where the format says which field that is. */
  keyField?: number;
  /** Whether there are signs that a point in a number might stand between thousands. */
  mayHaveDecimalCommas?: boolean;
  /** Starts to read from the first line. Cells other than the `wanted` may be left out. */
  open(visit: Visit, wanted: readonly number[]): RowReader;
}

/** The reader for a format that has one row on each line. `split` gets it trimmed. */
export function lineByLine(split: (line: string) => Cells | undefined, visit: Visit): RowReader {
  return {
    read(lines, firstLine) {
      for (let i = 0; i < lines.length; i++) {
        const line = lines[i].trim();
        if (line !== '') visit(split(line), firstLine + i);
      }
    },
  };
}

/** The lines that are not blank, trimmed. */
export function filled(lines: readonly string[]): string[] {
  return lines.map((line) => line.trim()).filter((line) => line !== '');
}

/** A word, or a phrase in double quotes with backslash escapes. */
const WORD = /"([^"\\]*(?:\\.[^"\\]*)*)"|\S+/g;

/** Splits a line at spaces, except within quotes. */
export function words(line: string): string[] {
  if (!line.includes('"')) return line.match(/\S+/g) ?? [];
  return Array.from(line.matchAll(WORD), ([word, phrase]) => phrase ?? word);
}
