import { fstatSync } from 'node:fs';

const SOCKET_WAIT_MS = 1_000;

/** Whether anything is piped or redirected to standard input. It takes none of it. */
export async function hasPipedInput(): Promise<boolean> {
  const { stdin } = process;
  if (stdin.isTTY) return false;
  let timer: NodeJS.Timeout | undefined;
  await new Promise((resolve) => {
    stdin.once('readable', resolve).once('end', resolve).once('error', resolve);
    // A shell's pipe may be slow to start. But Node gives a child a socket, which it may never close.
    if (fstatSync(stdin.fd).isSocket()) timer = setTimeout(resolve, SOCKET_WAIT_MS);
  });
  clearTimeout(timer);
  if (stdin.readableLength > 0) return true;
  stdin.destroy();
  return false;
}
