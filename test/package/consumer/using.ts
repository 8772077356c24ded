import { TimedDictionary, TimedTaskDictionary } from 'hotset';

const removed: string[] = [];
const onRemoved = (_value: number, key: string) => void removed.push(key);
{
  using timed = new TimedDictionary<string, number>({ onRemoved });
  using tasks = new TimedTaskDictionary<string, number>({ onRemoved });
  timed.set('timed', 1);
  tasks.set('tasks', 1);
}
if (removed.join() !== 'tasks,timed') throw new Error(`Disposed of [${removed.join()}]`);
