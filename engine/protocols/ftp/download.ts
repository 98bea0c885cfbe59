import { WherryError } from '../../../shared/errors.ts';
import type { Socket } from '../../net/socket.ts';
import { SMALL_FILE_SIZE } from '../limits.ts';
import { explain } from './explain.ts';
import { askFacts, type FileFacts, factsIn, timeIn } from './file-facts.ts';
import { askAt, placeOf } from './place.ts';
import { replyError } from './refusal.ts';
import type { Task } from './task.ts';
import { toUnixText } from './text-mode.ts';
import { sharing, transfer } from './transfer.ts';

export async function download(task: Task<'get'>): Promise<void> {
  const { operation, connection, path } = task;
  const { offset = 0, length = Number.POSITIVE_INFINITY, sizeHint, wantsInfo } = operation.request;
  const isText = connection.site.options.ftpAscii;
  if (isText && offset > 0) throw new WherryError('rangeRefused', { message: 'ASCII mode cannot resume a file.' });
  const isSmall = sizeHint !== undefined && sizeHint <= SMALL_FILE_SIZE && offset === 0 && sizeHint <= length;
  const place = placeOf(connection, path);
  const held: Buffer[] = [];
  let received = 0;
  let size: number | null = null;

  const describe = (facts: FileFacts): void => {
    size = facts.size;
    if (size !== null && !isText) operation.describe({ size });
    if (facts.modified !== null) operation.describe({ modified: facts.modified });
  };
  const passOnHeld = async (): Promise<void> => {
    task.isCommitted = true;
    for (const chunk of held.splice(0)) await operation.write(chunk);
  };
  const move = async (data: Socket): Promise<'ended' | 'cut'> => {
    // At the end of the file the server closes by itself, and confirms.
    const stopsEarly = size === null || offset + length < size;
    for await (const whole of isText && process.platform !== 'win32' ? toUnixText(data.chunks()) : data.chunks()) {
      const chunk = whole.subarray(0, Math.min(whole.length, length - received));
      received += chunk.length;
      if (isSmall && received <= SMALL_FILE_SIZE) held.push(Buffer.from(chunk));
      else {
        if (!task.isCommitted) await passOnHeld();
        await operation.write(chunk);
      }
      if (received === length && (stopsEarly || chunk.length < whole.length)) return 'cut';
    }
    return 'ended';
  };

  const outcome = await transfer(task, {
    folders: place.folders,
    command: { verb: 'RETR', argument: place.argument, transfer: sharing(task, isSmall && !isText) },
    // A small file's size is asked for only if it turns out not to be the listed one.
    questions: isSmall ? (wantsInfo ? [{ verb: 'MDTM', argument: place.argument }] : []) : askFacts(place.argument),
    onAnswers(replies) {
      describe(isSmall ? { size: null, modified: timeIn(replies[0]) } : factsIn(replies));
      if (size !== null && offset > size) {
        throw new WherryError('rangeRefused', { message: 'The file is shorter than the place to start from.' });
      }
    },
    offset,
    isText,
    move,
  });
  if (outcome.kind === 'refused') {
    const { reply } = outcome;
    if (offset > 0 && (reply.code === 554 || /restart/i.test(reply.text))) throw replyError('rangeRefused', reply);
    throw await explain(task, reply, 'read');
  }
  const isWhole = (): boolean => size !== null && received === Math.min(length, size - offset);
  const isUnexpected = isSmall ? received !== sizeHint : size !== null && !isWhole();
  if (outcome.kind === 'unconfirmed' || (isUnexpected && !isText)) {
    // Either the file has changed, or the server has called a part of it the whole.
    await task.reconnect();
    describe(factsIn(await askAt(task.connection, place, askFacts(place.argument))));
    if (outcome.kind === 'unconfirmed' && !isWhole()) throw outcome.error;
    if (size !== null && received < Math.min(length, size - offset)) {
      const message = `The server sent ${received} bytes of a file that has ${size - offset}. Try again.`;
      throw new WherryError('connectionLost', { message });
    }
  }
  await passOnHeld();
}
