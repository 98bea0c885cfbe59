import { WherryError } from '../../../shared/errors.ts';
import type { Attributes } from '../requests.ts';
import type { Command } from './command.ts';
import type { Connection } from './connection.ts';
import { explain } from './explain.ts';
import { formatTimestamp } from './listing/dates.ts';
import { askAt, placeOf } from './place.ts';
import { replyError } from './refusal.ts';
import { isSuccess, isUnknownCommand, type Reply } from './reply.ts';
import type { Task } from './task.ts';

const CANNOT_SET_TIMES = 'This server cannot set the time of a file.';
const CANNOT_SET_PERMISSIONS = 'This server cannot change permissions.';

/** Leaves out what the server is known not to do. */
export function attributeCommands({ server }: Connection, name: string, attributes: Attributes): Command[] {
  const { modified, permissions } = attributes;
  const commands: Command[] = [];
  const time = modified === undefined ? null : formatTimestamp(modified);
  // vsftpd has no MFMT, but takes a time before the name in MDTM.
  const verb = server.offers('MFMT') ? 'MFMT' : 'MDTM';
  if (time && !server.lacks.has(`${verb} to set`)) commands.push({ verb, argument: `${time} ${name}` });
  if (permissions !== undefined && !server.lacks.has('SITE to set')) {
    commands.push({ verb: 'SITE', argument: `CHMOD ${(permissions & 0o7777).toString(8).padStart(3, '0')} ${name}` });
  }
  return commands;
}

export function learnFromAttributes(
  { server }: Connection,
  commands: readonly Command[],
  replies: readonly Reply[],
): void {
  for (const [index, { verb }] of commands.entries()) {
    if (isUnknownCommand(replies[index] as Reply)) server.lacks.add(`${verb} to set`);
  }
}

export async function setAttributes(task: Task<'setAttributes'>): Promise<void> {
  const { connection, path } = task;
  const { request } = task.operation;
  const place = placeOf(connection, path);
  const commands = attributeCommands(connection, place.argument, request);
  const replies = await askAt(connection, place, commands);
  learnFromAttributes(connection, commands, replies);
  for (const [index, reply] of replies.entries()) {
    const verb = commands[index]?.verb;
    if (isSuccess(reply) && !isUnknownCommand(reply)) continue;
    const error = isUnknownCommand(reply) ? null : await explain(task, reply, 'change', verb === 'MDTM');
    if (error && (verb !== 'MDTM' || error.code === 'notFound')) throw error;
    throw replyError('unsupported', reply, { message: verb === 'SITE' ? CANNOT_SET_PERMISSIONS : CANNOT_SET_TIMES });
  }
  if (request.modified !== undefined && !commands.some(({ verb }) => verb !== 'SITE')) {
    throw new WherryError('unsupported', { message: CANNOT_SET_TIMES });
  }
  if (request.permissions !== undefined && !commands.some(({ verb }) => verb === 'SITE')) {
    throw new WherryError('unsupported', { message: CANNOT_SET_PERMISSIONS });
  }
}
