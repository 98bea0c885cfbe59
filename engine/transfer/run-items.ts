import { hasCode, toWherryError, WherryError } from '../../shared/errors.ts';
import type { Url } from '../../shared/url.ts';
import { UrlInfo } from '../../shared/url-info.ts';
import { inParallel } from '../operations/in-parallel.ts';
import { unsupported } from '../protocols/network-protocol.ts';
import { wasMoved } from './copy-file.ts';
import { followsLinks, unlessRefused } from './file-copy.ts';
import { queueFile, recordedName } from './file-task.ts';
import type { TransferItem } from './job-request.ts';
import type { JobRun } from './job-run.ts';
import { refuseNestedRoots } from './nested-roots.ts';
import { makePlannedFolders, removePlanned } from './planned-steps.ts';
import { stampOf } from './stamp.ts';
import { TargetFolders } from './target-folders.ts';
import { TreeCopy } from './tree-copy.ts';

/** With more items than this in one folder, one listing is cheaper than asking for each. */
const FEW_ITEMS = 8;
const ITEMS_PER_TURN = 2048;

/** Does all that a job's items ask. It records failures in the job's table, and never throws. */
export async function runItems(run: JobRun): Promise<void> {
  try {
    await refuseNestedRoots(run);
  } catch (thrown) {
    return run.fail('0', toWherryError(thrown));
  }
  await new ItemRun(run, false).perform();
  if (run.isInterrupted || !(await removePlanned(run))) return;
  if (run.parts.request.items.some(({ step }) => step?.isLate)) await new ItemRun(run, true).perform();
}

class ItemRun {
  readonly #run: JobRun;
  readonly #targets: TargetFolders;
  readonly #listings = new Map<string, Promise<Map<string, UrlInfo>>>();
  readonly #crowds = new Map<string, number>();
  readonly #trees: TreeCopy[] = [];
  readonly #isLate: boolean;

  constructor(run: JobRun, isLate: boolean) {
    this.#isLate = isLate;
    this.#run = run;
    this.#targets = new TargetFolders(run);
  }

  async perform(): Promise<void> {
    const run = this.#run;
    const { request, table } = run.parts;
    for (const count of [run.finding, run.linkReading]) count.begin();
    await makePlannedFolders(run, this.#targets, this.#isLate);
    for (const [index, item] of request.items.entries()) {
      if (index % ITEMS_PER_TURN === ITEMS_PER_TURN - 1) await new Promise(setImmediate);
      if (item.step && (item.step.action !== 'file' || !!item.step.isLate !== this.#isLate)) continue;
      for (const url of [item.source, item.target]) this.#crowds.set(folderOf(url), this.#crowd(url) + 1);
      run.find(run.lanes.folders, String(index), item.source, () => this.#start(String(index), item));
    }
    for (const count of [run.finding, run.linkReading]) count.end();
    run.isStarted = true;
    await run.work.idle();
    if (run.isInterrupted) return;
    // What still waits was found by an earlier run, and has gone since.
    table.drop((row) => row.state === 'waiting');
    const unfinished = withAncestors(table.unfinishedKeys);
    await inParallel(this.#trees, FEW_ITEMS, (tree) => tree.finish(unfinished));
  }

  #crowd(url: Url): number {
    return this.#crowds.get(folderOf(url)) ?? 0;
  }

  async #start(key: string, item: TransferItem): Promise<void> {
    const run = this.#run;
    const { session, ledger, table } = run.parts;
    const { source, target, step } = item;
    const record = ledger.records.get(key);
    if (record?.state === 'skipped' || (record?.state === 'done' && table.row(key).isMet)) return;
    // Lets the other items be counted first.
    await Promise.resolve();
    this.#checkEnds(item);
    const parentUrl = target.parent();
    const isCrowded = step || this.#crowd(target) > FEW_ITEMS;
    const [found, parent] = await Promise.all([
      this.#look(key, item),
      isCrowded ? this.#targets.open(parentUrl, null) : this.#targets.unlisted(parentUrl),
    ]);
    if (!found) return;
    const { info, followed } = found;
    const name = target.baseName;
    if (info.type === 'special' && !step && run.parts.request.items.length === 1) {
      const message = 'This is a socket, FIFO or device, and Wherry copies only files, folders and links.';
      throw new WherryError('unsupported', { url: source, message });
    }
    if (info.type !== 'directory') {
      queueFile(run, { key, source: () => source, info, folder: parent, name, followed, expected: step?.expected });
      return;
    }
    if (step) throw new WherryError('isADirectory', { url: source });
    if (run.parts.request.isFilesOnly) {
      throw new WherryError('isADirectory', { url: source, message: 'This is a folder. Add -r to copy it.' });
    }
    if (!session.supportedOperations(source).includes('listChildren')) throw unsupported(source, 'listChildren');
    const tree = new TreeCopy(run, this.#targets, { key, source, info, parent, name, followed });
    this.#trees.push(tree);
    await tree.start();
  }

  /** Fails before anything is written. */
  #checkEnds({ source, target }: TransferItem): void {
    const { session, isMove } = this.#run.context;
    const need = (url: Url, type: 'get' | 'put' | 'remove'): void => {
      if (!session.pool(url).sample.supportedOperations.includes(type))
        throw toWherryError(unsupported(url, type), url);
    };
    need(source, 'get');
    need(target, 'put');
    if (isMove) need(source, 'remove');
    if (target.baseName === '') {
      throw new WherryError('invalidArgument', {
        url: target,
        message: 'The copy needs a name. Add one to the target.',
      });
    }
  }

  /** Null for a source that an earlier run has already moved. */
  async #look(key: string, item: TransferItem): Promise<{ info: UrlInfo; followed: 'link' | null } | null> {
    const { context, attempt, parts } = this.#run;
    const { session, signal, isMove, ledger } = context;
    const { source, target } = item;
    const stat = (follow: boolean): Promise<UrlInfo> =>
      attempt(() => this.#stat(source, () => session.run('stat', source, { follow }, { signal })));
    try {
      // A link that somebody picks for a copy stands for what it leads to.
      const keepsLinks = (isMove || !!item.step) && !followsLinks(context, source, target);
      const listed = this.#crowd(source) > FEW_ITEMS ? (await this.#listing(source)).get(source.baseName) : undefined;
      const info = listed ?? (await stat(!isMove && !keepsLinks));
      if (info.type !== 'link' || keepsLinks) return { info, followed: null };
      return { info: await stat(true), followed: 'link' };
    } catch (thrown) {
      const name = recordedName(ledger.records.get(key));
      if (!isMove || name === undefined || !hasCode(thrown, 'notFound')) throw thrown;
      const moved = target.parent().child(name);
      if (!(await attempt(() => wasMoved(context, source, moved)))) throw thrown;
      if (ledger.begun(key)) {
        ledger.set(key, { state: 'done', path: moved.path, source: stampOf(new UrlInfo({ name, type: 'file' })) });
        parts.table.update(parts.table.row(key), { state: 'done', isMet: true });
      }
      return null;
    }
  }

  /** A protocol that can only read files has nothing but files. */
  #stat(source: Url, ask: () => PromiseLike<UrlInfo>): UrlInfo | PromiseLike<UrlInfo> {
    const canTell = this.#run.context.session.supportedOperations(source).includes('stat');
    return canTell ? ask() : new UrlInfo({ name: source.baseName, type: 'file' });
  }

  #listing(source: Url): Promise<Map<string, UrlInfo>> {
    const { context, attempt } = this.#run;
    const list = (): Promise<UrlInfo[] | null> =>
      unlessRefused(context.session.run('listChildren', source.parent(), {}, { signal: context.signal }));
    const listing =
      this.#listings.get(folderOf(source)) ??
      attempt(list).then((children) => new Map(children?.map((child) => [child.name, child])));
    this.#listings.set(folderOf(source), listing);
    return listing;
  }
}

function folderOf(url: Url): string {
  return url.origin + url.parent().path;
}

function withAncestors(keys: readonly string[]): Set<string> {
  const all = new Set<string>();
  for (const key of keys) {
    for (let end = key.length; end > 0; end = key.lastIndexOf('/', end - 1)) all.add(key.slice(0, end));
  }
  return all;
}
