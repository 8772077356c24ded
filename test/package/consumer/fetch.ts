import { TimedTaskDictionary } from 'hotset';

const responses = new TimedTaskDictionary<string, Response>();

export function get(url: string, signal: AbortSignal): Promise<Response> {
  return responses.getOrCreate(url, (url, { signal }) => fetch(url, { signal }), { signal });
}
