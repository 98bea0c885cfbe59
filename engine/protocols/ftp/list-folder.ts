import { hasCode } from '../../../shared/errors.ts';
import { componentProblem } from '../../../shared/names.ts';
import { hasVagueTime, UrlInfo } from '../../../shared/url-info.ts';
import { explain } from './explain.ts';
import { timeIn } from './file-facts.ts';
import type { ListingBatch } from './listing/listing-parser.ts';
import { askAt, placeOf } from './place.ts';
import { FolderRefusal, listsFacts, mayHideLinks, readListing, readLongListing, runListing } from './read-listing.ts';
import { probe } from './stat.ts';
import type { Task } from './task.ts';

/** How many links of one folder are tried as folders, with and without pipelining. The rest open on demand. */
const MOST_PROBES = { pipelined: 2000, single: 50 };
const PROBES_AT_ONCE = 100;
const TIMES_AT_ONCE = 1000;

export async function listFolder(task: Task<'listChildren'>): Promise<void> {
  try {
    await list(task);
  } catch (thrown) {
    throw thrown instanceof FolderRefusal ? await explain(task, thrown.reply, 'enter') : thrown;
  }
}

async function list(task: Task<'listChildren'>): Promise<void> {
  const { operation, path, connection } = task;
  const links = listsFacts(task) && mayHideLinks(task) ? await findLinks(task) : new Map<string, UrlInfo>();
  const batches: ListingBatch[] = [];
  const vague: UrlInfo[] = [];
  const asksTimes = operation.request.exactTimes && connection.server.offers('MDTM');
  let hasUnreadLines = false;
  await readListing(task, path, (batch) => {
    const plain = batch.entries.filter((entry) => {
      if (entry.type === 'link' && listsFacts(task)) connection.server.showsLinks = true;
      if (entry.type === 'link' && !links.has(entry.name)) links.set(entry.name, entry);
      if (asksTimes && entry.type === 'file' && hasVagueTime(entry) && !links.has(entry.name)) {
        vague.push(entry);
        return false;
      }
      return links.size === 0 || !links.has(entry.name);
    });
    task.isCommitted ||= plain.length + batch.problems.length > 0;
    hasUnreadLines ||= batch.problems.length > 0;
    batches.push(batch);
    for (const problem of batch.problems) operation.addProblem(problem);
    operation.addChildren(plain);
  });

  await addWithExactTimes(task, vague);
  // The MLSD of ProFTPD and Pure-FTPd does not say where a link points.
  if (listsFacts(task) && [...links.values()].some(({ target }) => target === null)) {
    for (const [name, { target }] of await findLinks(task)) {
      const link = links.get(name);
      if (link) links.set(name, new UrlInfo({ ...link, target }));
    }
  }
  const most = connection.pipelining.level === 'none' ? MOST_PROBES.single : MOST_PROBES.pipelined;
  const allLinks = [...links.values()];
  await probeEach(task, allLinks.slice(0, most), (link, found) => new UrlInfo({ ...link, targetType: found?.type }));
  operation.addChildren(allLinks.slice(most));
  if (hasUnreadLines) await addByName(task, new Set(batches.flatMap(({ entries }) => entries.map(({ name }) => name))));
}

function canBeAskedAbout({ name }: UrlInfo): boolean {
  return !componentProblem(name) && !/\p{Cc}/u.test(name);
}

/** MDTM for a whole folder costs one round trip, which it shares with the next listing's commands. */
async function addWithExactTimes(task: Task<'listChildren'>, files: readonly UrlInfo[]): Promise<void> {
  const folder = task.path.replace(/\/$/, '');
  const { folders } = placeOf(task.connection, `${folder}/name`);
  for (let start = 0; start < files.length; start += TIMES_AT_ONCE) {
    const some = files.slice(start, start + TIMES_AT_ONCE);
    const asked = some.filter(canBeAskedAbout);
    const commands = asked.map(({ name }) => ({
      verb: 'MDTM',
      argument: placeOf(task.connection, `${folder}/${name}`).argument,
    }));
    const replies = await askAt(task.connection, { folders, argument: '' }, commands);
    const timed = asked.map((file, index) => {
      const modified = timeIn(replies[index]);
      return modified === null ? file : new UrlInfo({ ...file, modified, timePrecision: 1000, timeZoneIsGuess: false });
    });
    task.isCommitted = true;
    task.operation.addChildren([...timed, ...some.filter((file) => !canBeAskedAbout(file))]);
  }
}

async function findLinks(task: Task): Promise<Map<string, UrlInfo>> {
  const links = new Map<string, UrlInfo>();
  try {
    await readLongListing(task, task.path, ({ entries }) => {
      for (const entry of entries) if (entry.type === 'link') links.set(entry.name, entry);
    });
  } catch (thrown) {
    // A server may allow MLSD alone.
    if (thrown instanceof FolderRefusal || !hasCode(thrown, 'unsupported', 'permissionDenied')) throw thrown;
  }
  return links;
}

/** For a listing in an unknown format. Its lines stay reported, since nothing shows that the names cover them all. */
async function addByName(task: Task<'listChildren'>, known: Set<string>): Promise<void> {
  const missing: UrlInfo[] = [];
  await runListing(task, task.path, 'names', undefined, ({ entries }) => {
    for (const entry of entries) if (!known.has(entry.name)) missing.push(entry);
    for (const { name } of entries) known.add(name);
  });
  const hasSize = task.connection.server.offers('SIZE');
  await probeEach(task, missing, (entry, found) =>
    found ? new UrlInfo({ ...entry, ...found }) : hasSize ? null : entry,
  );
}

async function probeEach(
  task: Task<'listChildren'>,
  entries: readonly UrlInfo[],
  complete: (entry: UrlInfo, found: Awaited<ReturnType<typeof probe>>['found']) => UrlInfo | null,
): Promise<void> {
  const folder = task.path.replace(/\/$/, '');
  for (let start = 0; start < entries.length; start += PROBES_AT_ONCE) {
    const completed = entries.slice(start, start + PROBES_AT_ONCE).map(async (entry) => {
      if (!canBeAskedAbout(entry)) return entry;
      return complete(entry, (await probe(task.connection, `${folder}/${entry.name}`)).found);
    });
    const children = (await Promise.all(completed)).filter((child) => child !== null);
    task.isCommitted = true;
    task.operation.addChildren(children);
  }
}
