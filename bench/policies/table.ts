import { format } from 'prettier';

/** Prints a Markdown table, laid out as the docs have it. Only the first `labels` columns are text. */
export async function printTable(
  header: string[],
  rows: string[][],
  labels: number,
): Promise<void> {
  const rule = header.map((_, column) => (column < labels ? '---' : '--:'));
  const lines = [header, rule, ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  console.log(await format(lines.join('\n'), { parser: 'markdown' }));
}
