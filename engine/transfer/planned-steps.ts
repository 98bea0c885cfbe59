import { hasCode, toWherryError, WherryError } from '../../shared/errors.ts';
import type { Url } from '../../shared/url.ts';
import { hasVagueTime, UrlInfo } from '../../shared/url-info.ts';
import { makeFolders } from '../operations/folders.ts';
import { inParallel } from '../operations/in-parallel.ts';
import { pacer } from '../operations/pacer.ts';
import { type CopyContext, unlessRefused, withExactTime } from './file-copy.ts';
import type { PlannedStep, TransferItem } from './job-request.ts';
import type { JobRun } from './job-run.ts';
import { isSameVersion, type Stamp, stampOf } from './stamp.ts';
import { TargetFolders } from './target-folders.ts';

const STEPS_AT_ONCE = 32;

type Level = (readonly [key: string, item: TransferItem])[];

/** Whether a listed file is still the version that a plan saw. */
export async function isAsExpected(context: CopyContext, url: Url, found: UrlInfo, expected: Stamp): Promise<boolean> {
  return isSameVersion(expected, stampOf(hasVagueTime(expected) ? found : await withExactTime(context, url, found)));
}

/** The chosen steps, grouped by the depth of their targets, shallowest first. */
async function levelsOf({ parts }: JobRun, isChosen: (step: PlannedStep, key: string) => boolean): Promise<Level[]> {
  const levels: Level[] = [];
  const pace = pacer();
  for (const [index, item] of parts.request.items.entries()) {
    if (!item.step || !isChosen(item.step, String(index))) continue;
    const depth = item.step.action === 'root' ? 0 : item.target.path.split('/').length;
    levels[depth] ??= [];
    levels[depth].push([String(index), item]);
    if (pace.isDue()) await pace.rest();
  }
  return levels.filter(Boolean);
}

async function perform(
  run: JobRun,
  levels: Level[],
  step: (item: TransferItem, key: string) => Promise<void>,
): Promise<void> {
  const pace = pacer();
  for (const level of levels) {
    await inParallel(level, STEPS_AT_ONCE, async ([key, item]) => {
      try {
        if (pace.isDue()) await pace.rest();
        if (run.isInterrupted) return;
        await step(item, key);
        run.succeed();
      } catch (thrown) {
        run.fail(key, toWherryError(thrown, item.target));
      }
    });
  }
}

export async function makePlannedFolders(run: JobRun, targets: TargetFolders, isLate: boolean): Promise<void> {
  const { session, signal } = run.context;
  const levels = await levelsOf(run, (step) => ['root', 'folder'].includes(step.action) && !!step.isLate === isLate);
  await perform(run, levels, async ({ target, step }) => {
    run.hasFolders = true;
    if (step?.action === 'folder') {
      await targets.open(target, new UrlInfo({ name: '', type: 'directory', permissions: step.permissions }));
    } else if (session.supportedOperations(target).includes('mkdir')) {
      const making = run.attempt(() => makeFolders(session, target, { signal }));
      // A web server may make folders only by taking files for them.
      await (session.supportedOperations(target).includes('rename') ? making : unlessRefused(making));
    }
  });
}

/** False where a failure has kept it from removing everything that it should. */
export async function removePlanned(run: JobRun): Promise<boolean> {
  const { ledger, table } = run.parts;
  const levels = await levelsOf(run, (step, key) => step.action === 'remove' && table.row(key).state !== 'done');
  if (levels.length > 0 && table.counts.failed > 0) {
    table.drop((row) => row.state === 'waiting');
    run.context.note('Nothing was deleted, because not everything could be copied.');
    return false;
  }
  // Each folder is listed again just before anything in it is removed.
  const targets = new TargetFolders(run);
  await perform(run, levels.reverse(), async (item, key) => {
    const isGone = await remove(run, targets, item);
    const source = stampOf(new UrlInfo({ name: '', type: 'directory' }));
    if (isGone) ledger.set(key, { state: 'done', path: item.target.path, source });
    table.update(table.row(key), { state: isGone ? 'done' : 'skipped', isMet: true });
  });
  return !run.isInterrupted && table.counts.failed === 0;
}

async function remove(run: JobRun, targets: TargetFolders, { target, step }: TransferItem): Promise<boolean> {
  const { context, attempt } = run;
  const { session, signal, note } = context;
  const folder = await targets.open(target.parent(), null);
  // Where case is ignored, this name now leads to another file.
  if (folder.listedSpelling(target.baseName) !== null) return true;
  const found = await attempt(() => folder.find(target.baseName));
  if (!found) return true;
  const isDirectory = found.type === 'directory';
  const expected = step?.expected;
  if (
    isDirectory !== !expected ||
    (expected && !(await attempt(() => isAsExpected(context, target, found, expected))))
  ) {
    const message = 'This has changed since the plan was made, so it was not deleted.';
    throw new WherryError('sourceChanged', { url: target, message, retryable: false });
  }
  if (isDirectory && !session.facts(target).removesOnlyEmptyFolders) {
    note('Extra folders were left, because this server may hide files in them, and would delete those too.');
    return false;
  }
  try {
    await attempt(() => session.run('remove', target, { isDirectory }, { signal }));
  } catch (thrown) {
    if (!hasCode(thrown, 'notEmpty', 'notFound')) throw thrown;
    if (thrown.code === 'notEmpty') note('Some extra folders were left, because they still hold something.');
    return thrown.code === 'notFound';
  }
  return true;
}
