/** A terminal redraws one line. A file or a pipe keeps every line, so it gets few. */
const INTERVAL_MS = { terminal: 200, other: 5_000 };
const ERASE_LINE = '\r\x1b[K';

/** Where progress is shown, such as `process.stderr`. */
export interface Output {
  isTTY?: boolean;
  write(text: string): unknown;
}

/** Says what a long run is doing. A short run shows nothing. */
export class Progress {
  private lastShown: number = Date.now();

  constructor(private readonly output: Output) {}

  /** Shows `status`, unless another was shown a moment ago. */
  show(status: string): void {
    const { isTTY } = this.output;
    if (Date.now() - this.lastShown < INTERVAL_MS[isTTY ? 'terminal' : 'other']) return;
    this.lastShown = Date.now();
    this.output.write(isTTY ? ERASE_LINE + status : `${status}\n`);
  }

  /** Takes the status off a terminal, before a result is printed. */
  clear(): void {
    if (this.output.isTTY) this.output.write(ERASE_LINE);
  }
}
