import { readdir, readFile } from 'node:fs/promises';
import { constants, setPriority } from 'node:os';

/** Chromium names all its threads. Older Nodes leave theirs with the program's name, and newer ones give these. */
const NODE_WORKERS: readonly string[] = ['libuv-worker\n', 'V8Worker\n'];

const nameOf = (thread: number): Promise<string> => readFile(`/proc/self/task/${thread}/comm`, 'latin1');

/**
 * A fast transfer keeps Node's threads for file calls, compiling and garbage collection so busy that key presses wait.
 * This puts them behind the threads that draw. Only Linux lets a script do so; elsewhere it does nothing.
 */
export async function lowerWorkerThreads(): Promise<void> {
  if (process.platform !== 'linux') return;
  const threads = (await readdir('/proc/self/task').catch(() => [])).map(Number);
  const lower = async (thread: number): Promise<void> => {
    const [name, programName] = await Promise.all([nameOf(thread), nameOf(process.pid)]);
    const isWorker = thread !== process.pid && (name === programName || NODE_WORKERS.includes(name));
    if (isWorker) setPriority(thread, constants.priority.PRIORITY_BELOW_NORMAL);
  };
  // A thread may have ended, or the user may have started the app at a lower priority still.
  await Promise.allSettled(threads.map(lower));
}
