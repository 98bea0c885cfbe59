import { hasCode } from '../../../shared/errors.ts';
import { componentProblem } from '../../../shared/names.ts';
import { UrlInfo } from '../../../shared/url-info.ts';
import { explain } from './explain.ts';
import type { ListingBatch } from './listing/listing-parser.ts';
import { FolderRefusal, listsFacts, mayHideLinks, readListing, readLongListing, runListing } from './read-listing.ts';
import { probe } from './stat.ts';
import type { Task } from './task.ts';

/** How many links of one folder are tried as folders, with and without pipelining. The rest open on demand. */
const MOST_PROBES = { pipelined: 2000, single: 50 };
const PROBES_AT_ONCE = 100;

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
  let hasUnreadLines = false;
  await readListing(task, path, (batch) => {
    const plain = batch.entries.filter((entry) => {
      if (entry.type === 'link' && listsFacts(task)) connection.server.showsLinks = true;
      if (entry.type === 'link' && !links.has(entry.name)) links.set(entry.name, entry);
      return links.size === 0 || !links.has(entry.name);
    });
    task.isCommitted ||= plain.length + batch.problems.length > 0;
    hasUnreadLines ||= batch.problems.length > 0;
    batches.push(batch);
    for (const problem of batch.problems) operation.addProblem(problem);
    operation.addChildren(plain);
  });

  const most = connection.pipelining.level === 'none' ? MOST_PROBES.single : MOST_PROBES.pipelined;
  const allLinks = [...links.values()];
  await probeEach(task, allLinks.slice(0, most), (link, found) => new UrlInfo({ ...link, targetType: found?.type }));
  operation.addChildren(allLinks.slice(most));
  if (hasUnreadLines) await addByName(task, new Set(batches.flatMap(({ entries }) => entries.map(({ name }) => name))));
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
      if (componentProblem(entry.name) || /\p{Cc}/u.test(entry.name)) return entry;
      return complete(entry, (await probe(task.connection, `${folder}/${entry.name}`)).found);
    });
    const children = (await Promise.all(completed)).filter((child) => child !== null);
    task.isCommitted = true;
    task.operation.addChildren(children);
  }
}
