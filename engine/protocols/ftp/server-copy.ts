import { isIP } from 'node:net';
import { WherryError } from '../../../shared/errors.ts';
import type { Exchange } from './command.ts';
import type { Connection } from './connection.ts';
import { askPassive, portCommand } from './data-port.ts';
import { sizeIn } from './file-facts.ts';
import { askAbout, enter, pathOf, placeOf } from './place.ts';
import { refusal, replyError } from './refusal.ts';
import { isSuccess, type Reply } from './reply.ts';
import type { Task } from './task.ts';

/** Nothing shows that the bytes move, so the servers are given time to move this many a millisecond. */
const SLOWEST_COPYING = 32;
const REFUSED = 'These servers will not send files straight to each other.';

/** FXP: the target listens, and the source connects to it. `unsupported` tells the caller to stream the file instead. */
export async function copyBetweenServers(task: Task<'serverCopy'>, target: Connection): Promise<void> {
  const { connection: source, operation } = task;
  if (source.isEncrypted || target.isEncrypted) throw new WherryError('unsupported', { message: REFUSED });
  const from = placeOf(source, task.path);
  const to = placeOf(target, pathOf(target, operation.request.to));
  const patience = (sizeIn(await askAbout(source, 'SIZE', task.path)) ?? 2 ** 30) / SLOWEST_COPYING;
  const giveUp = (reply: Reply): WherryError => {
    source.server.lacks.add(`FXP ${target.site.status.origin}`);
    return replyError('unsupported', reply, { message: REFUSED });
  };

  const [endpoint, entered] = await askPassive(target, enter(to.folders));
  if (!isIP(endpoint.host)) throw new WherryError('unsupported', { message: REFUSED });
  const [told, ...alsoEntered] = await source.control.askAll([portCommand(endpoint), ...enter(from.folders)]);
  if (told && !isSuccess(told)) throw giveUp(told);
  const refused = [...entered, ...alsoEntered].find((reply) => !isSuccess(reply));
  if (refused) throw refusal(refused);

  task.isCommitted = true;
  const dropBoth = (): void => {
    source.control.drop();
    target.control.drop();
  };
  operation.whenStopping(dropBoth);
  const run = async ({ control }: Connection, verb: string, argument: string): Promise<void> => {
    const [exchange] = control.send([{ verb, argument, transfer: 'alone', patience }]);
    const reply = await (exchange as Exchange).reply;
    if (isSuccess(reply)) return;
    throw reply.code === 425 || reply.code === 426
      ? giveUp(reply)
      : replyError('unsupported', reply, { message: REFUSED });
  };
  try {
    await Promise.all([run(target, 'STOR', to.argument), run(source, 'RETR', from.argument)]);
  } catch (thrown) {
    // The other server would wait for its half.
    dropBoth();
    throw thrown;
  }
}
