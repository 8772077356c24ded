/** Lays cells out as a Markdown table that also reads well in a terminal. */
export function formatTable(header: readonly string[], body: readonly string[][]): string {
  const widths = header.map((title, i) => Math.max(title.length, ...body.map((r) => r[i].length)));
  const rule = widths.map((width) => ':'.padStart(width, '-'));
  return [header, rule, ...body]
    .map((cells) => `| ${cells.map((cell, i) => cell.padStart(widths[i])).join(' | ')} |`)
    .join('\n');
}
