import { WherryError } from '../../../shared/errors.ts';
import type { Socket } from '../../net/socket.ts';
import { SMALL_FILE_SIZE } from '../limits.ts';
import type { ResultOf } from '../requests.ts';
import { attributeCommands, learnFromAttributes } from './attributes.ts';
import { explain } from './explain.ts';
import { sizeIn } from './file-facts.ts';
import { askAt, placeOf } from './place.ts';
import { replyError } from './refusal.ts';
import { isUnknownCommand } from './reply.ts';
import type { Task } from './task.ts';
import { toNetworkText } from './text-mode.ts';
import { sharing, transfer } from './transfer.ts';

export async function upload(task: Task<'put'>): Promise<ResultOf<'put'>> {
  const { operation, connection, path } = task;
  const { request } = operation;
  const { source, offset } = request;
  const { pipelining } = connection;
  const isText = connection.site.options.ftpAscii;
  if (isText && offset) throw new WherryError('rangeRefused', { message: 'ASCII mode cannot resume a file.' });
  const isAppending = offset !== undefined;
  // A session that was cut off may still be writing. Bytes sent to a stated place agree with its; appended ones do not.
  const restarts = connection.server.features?.get('REST') === 'STREAM';
  const isRepeatable = source instanceof Uint8Array && !isAppending;
  const isSmall = isRepeatable && source.length <= SMALL_FILE_SIZE;
  const isShared = sharing(task, isSmall && !isText) === 'shared';
  const place = placeOf(connection, path);
  const { argument } = place;
  let expected = offset ?? 0;

  const outcome = await transfer(task, {
    folders: place.folders,
    offset: restarts ? offset : 0,
    command: { verb: isAppending && !restarts ? 'APPE' : 'STOR', argument, transfer: isShared ? 'shared' : 'alone' },
    questions: isAppending ? [{ verb: 'SIZE', argument }] : [],
    onAnswers([reply]) {
      if (reply && sizeIn(reply) !== offset) throw replyError('rangeRefused', reply);
    },
    isText,
    isEager: isShared && pipelining.isProven,
    async move(data: Socket) {
      task.isCommitted = !isRepeatable;
      for await (const chunk of isText ? toNetworkText(operation.read()) : operation.read()) {
        await data.write(chunk);
        expected += chunk.length;
      }
      // Reading goes on until the reply: closing with TLS tickets unread would reset the connection and cut the file.
      await data.shutdown();
      return 'ended';
    },
  });
  if (outcome.kind === 'refused') {
    const { reply, step } = outcome;
    const cannotAppend = isAppending && step === 'command' && (reply.code === 451 || reply.code >= 500);
    throw cannotAppend && reply.code !== 552 ? replyError('rangeRefused', reply) : await explain(task, reply, 'create');
  }

  const attributes = attributeCommands(connection, argument, request);
  const asksSize = !connection.server.lacks.has('SIZE');
  const commands = asksSize ? [...attributes, { verb: 'SIZE', argument }] : attributes;
  const ask = async (): ReturnType<typeof askAt> => {
    await task.reconnect();
    return askAt(task.connection, place, commands);
  };
  // The file is there by now, so a lost connection is no reason to send it again.
  const replies = await ask().catch((thrown) => (task.connection.control.error ? ask() : Promise.reject(thrown)));
  learnFromAttributes(connection, attributes, replies);
  const sizeReply = replies[attributes.length];
  if (sizeReply && isUnknownCommand(sizeReply)) connection.server.lacks.add('SIZE');
  const size = sizeIn(sizeReply);
  if (outcome.kind === 'unconfirmed' && size !== expected) throw outcome.error;
  if (size !== null && size !== expected && !isText) {
    if (isShared) pipelining.doubt();
    const message = `The server stored ${size} bytes of ${expected}. Try again.`;
    throw new WherryError(offset ? 'rangeRefused' : 'verificationFailed', { message });
  }
  return { size };
}
