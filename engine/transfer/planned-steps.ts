import { hasCode, toWherryError, WherryError } from '../../shared/errors.ts';
import { UrlInfo } from '../../shared/url-info.ts';
import { makeFolders } from '../operations/folders.ts';
import { inParallel } from '../operations/in-parallel.ts';
import type { PlannedStep, TransferItem } from './job-request.ts';
import type { JobRun } from './job-run.ts';
import { isSameVersion, stampOf } from './stamp.ts';
import type { TargetFolders } from './target-folders.ts';

const STEPS_AT_ONCE = 32;

type Level = (readonly [key: string, item: TransferItem])[];

/** The steps of one kind that are not done yet, grouped by the depth of their targets, shallowest first. */
function levelsOf({ parts }: JobRun, action: PlannedStep['action']): Level[] {
  const levels: Level[] = [];
  for (const [index, item] of parts.request.items.entries()) {
    if (item.step?.action !== action || parts.table.row(String(index)).state === 'done') continue;
    const depth = item.target.path.split('/').length;
    levels[depth] ??= [];
    levels[depth].push([String(index), item]);
  }
  return levels.filter(Boolean);
}

async function perform(run: JobRun, levels: Level[], step: (item: TransferItem) => Promise<boolean>): Promise<void> {
  const { ledger, table } = run.parts;
  for (const level of levels) {
    await inParallel(level, STEPS_AT_ONCE, async ([key, item]) => {
      try {
        if (run.isInterrupted) return;
        const isDone = await step(item);
        const source = stampOf(new UrlInfo({ name: '', type: 'directory' }));
        if (isDone) ledger.set(key, { state: 'done', path: item.target.path, source });
        table.update(table.row(key), { state: isDone ? 'done' : 'skipped', isMet: true });
        run.succeed();
      } catch (thrown) {
        run.fail(key, toWherryError(thrown, item.target));
      }
    });
  }
}

export function makePlannedFolders(run: JobRun): Promise<void> {
  const { session, signal } = run.context;
  return perform(run, levelsOf(run, 'folder'), async ({ target }) => {
    run.hasFolders = true;
    if (!session.supportedOperations(target).includes('mkdir')) return false;
    await run.attempt(() => makeFolders(session, target, { signal }));
    return true;
  });
}

/** `targets` must be new, so that each folder is listed again just before anything in it is removed. */
export async function removePlanned(run: JobRun, targets: TargetFolders): Promise<void> {
  const { session, signal, note } = run.context;
  const levels = levelsOf(run, 'remove').reverse();
  if (levels.length > 0 && run.parts.table.counts.failed > 0) {
    note('Nothing was deleted, because not everything could be copied.');
    return;
  }
  await perform(run, levels, async ({ target, step }) => {
    const folder = await targets.open(target.parent(), null);
    const found = await run.attempt(() => folder.find(target.baseName));
    if (!found) return true;
    const isDirectory = found.type === 'directory';
    if (isDirectory !== !step?.expected || (step?.expected && !isSameVersion(step.expected, stampOf(found)))) {
      const message = 'This has changed since the plan was made, so it was not deleted.';
      throw new WherryError('sourceChanged', { url: target, message, retryable: false });
    }
    if (isDirectory && !session.facts(target).removesOnlyEmptyFolders) {
      note('Extra folders were left, because this server may hide files in them, and would delete those too.');
      return false;
    }
    try {
      await run.attempt(() => session.run('remove', target, { isDirectory }, { signal }));
    } catch (thrown) {
      if (!hasCode(thrown, 'notEmpty', 'notFound')) throw thrown;
      if (thrown.code === 'notEmpty') note('Some extra folders were left, because they still hold something.');
      return thrown.code === 'notFound';
    }
    return true;
  });
}
