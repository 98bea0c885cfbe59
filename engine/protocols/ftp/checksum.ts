import { WherryError } from '../../../shared/errors.ts';
import type { Checksum } from '../requests.ts';
import type { Command } from './command.ts';
import { explain } from './explain.ts';
import { sizeIn } from './file-facts.ts';
import { askAbout, askAt, placeOf } from './place.ts';
import { replyError } from './refusal.ts';
import { isSuccess, type Reply } from './reply.ts';
import type { Task } from './task.ts';

/** The strongest first. */
const ALGORITHMS = [
  { algorithm: 'sha512', hashName: 'SHA-512', verb: 'XSHA512', digits: 128 },
  { algorithm: 'sha256', hashName: 'SHA-256', verb: 'XSHA256', digits: 64 },
  { algorithm: 'sha1', hashName: 'SHA-1', verb: 'XSHA1', digits: 40 },
  { algorithm: 'md5', hashName: 'MD5', verb: 'XMD5', digits: 32 },
] as const;
/** The server is silent while it reads the file. It is given time to do so at this many bytes a millisecond. */
const SLOWEST_READING = 5000;

export async function checksum(task: Task<'checksum'>): Promise<Checksum> {
  const { connection, path } = task;
  const { server } = connection;
  const hashNames = server.features?.get('HASH')?.split(/[;* ]+/) ?? [];
  const choice = ALGORITHMS.find(({ hashName, verb }) => hashNames.includes(hashName) || server.offers(verb));
  const message = 'This server gives no checksums.';
  if (!choice) throw new WherryError('unsupported', { message });

  const place = placeOf(connection, path);
  const { argument } = place;
  const patience = (sizeIn(await askAbout(connection, 'SIZE', path)) ?? 0) / SLOWEST_READING;
  const commands: Command[] = hashNames.includes(choice.hashName)
    ? [
        { verb: 'OPTS', argument: `HASH ${choice.hashName}` },
        { verb: 'HASH', argument, patience },
      ]
    : [{ verb: choice.verb, argument, patience }];
  const reply = (await askAt(connection, place, commands)).at(-1) as Reply;
  if (reply.code === 550 || reply.code === 450) {
    const error = await explain(task, reply, 'read');
    if (error.code !== 'permissionDenied') throw error;
  }
  // The name may look like a checksum too.
  const words = (reply.text.split('\n').at(-1) ?? '').replace(argument.length > 8 ? argument : '', '').split(' ');
  const hex = words.find((word) => word.length === choice.digits && /^[0-9a-f]+$/i.test(word));
  if (!isSuccess(reply) || !hex) throw replyError('unsupported', reply, { message });
  return { algorithm: choice.algorithm, hex: hex.toLowerCase() };
}
