import { readFile } from 'node:fs/promises';
import { decodeUserText } from '../engine/storage/user-text.ts';
import type { Both } from '../engine/transfer/sync/comparison.ts';
import { Matches } from '../engine/transfer/sync/matches.ts';
import { makePlan, type Plan, type PlanOptions } from '../engine/transfer/sync/plan.ts';
import { PlanJob } from '../engine/transfer/sync/plan-job.ts';
import { watchFolder } from '../engine/transfer/sync/watch.ts';
import { describeError, type ErrorData, WherryError } from '../shared/errors.ts';
import { isDeletion, type PlanEntry, type SyncSettings, subjectOf, targetSide, totalsOf } from '../shared/sync-plan.ts';
import type { Url } from '../shared/url.ts';
import type { CommandContext } from './command-context.ts';
import { SIGNALS } from './follow-job.ts';
import { runResumably } from './resumable-command.ts';
import { printSummary } from './summary.ts';
import type { SyncFlags } from './sync-command.ts';
import { complain, jsonLine, notice, printEach, showStatus, tell } from './terminal.ts';

/** How long an interrupted command may take to note what it has copied. */
const PARTING_TIME = 3000;

/** A pattern that is misread protects nothing from deletion, so the charset is never guessed. */
async function readPatterns(path: string): Promise<string[]> {
  const { text, isGuess } = await decodeUserText(await readFile(path));
  if (!isGuess) return text.split('\n');
  throw new WherryError('invalidArgument', { message: `The patterns in ${path} are not Unicode. Save it as UTF-8.` });
}

async function settingsOf(flags: SyncFlags): Promise<SyncSettings> {
  const listed = flags.excludeFrom ? await readPatterns(flags.excludeFrom) : [];
  return {
    direction: flags.bothWays ? 'both' : 'toRight',
    deletes: flags.delete ?? false,
    byContent: flags.checksum ?? false,
    excludes: [...listed, ...(flags.exclude ?? [])],
  };
}

export async function synchronise(context: CommandContext, roots: Both<Url>, flags: SyncFlags): Promise<void> {
  const stopper = new AbortController();
  const options = {
    session: context.session,
    signal: stopper.signal,
    roots,
    settings: await settingsOf(flags),
    matches: new Matches(notice),
    retries: flags.retries,
  };
  if (flags.watch) return watch(context, options, flags, () => stopper.abort());
  const onProgress = (count: number): void => showStatus(`Comparing: ${count.toLocaleString('en')} so far`);
  const plan = await makePlan({ ...options, onProgress }).finally(() => showStatus(''));
  tellOf(plan);
  const refusal = refusalOf(plan, flags);
  if (flags.dryRun) {
    await printActions(plan, flags);
    if (refusal) notice(refusal.message);
  } else if (refusal) {
    throw refusal;
  } else {
    await carryOut(context, options, plan);
  }
  if (plan.missing || plan.entries.some(({ action }) => action)) return;
  if (flags.json && !flags.dryRun) await printSummary({ notes: plan.notes });
  else if (process.stderr.isTTY && !process.exitCode) tell('Nothing to do.');
}

function tellOf({ problems, notes, entries }: Plan): void {
  for (const problem of problems) complain(problem);
  for (const note of notes) notice(note);
  for (const { path, action, difference } of entries) {
    if (action || difference !== 'different') continue;
    notice(`${path}: The two versions differ and neither is newer, so both were left. Copy the one that you want.`);
    process.exitCode = 1;
  }
}

function refusalOf({ entries, files, roots }: Plan, flags: SyncFlags): WherryError | null {
  const { emptied } = totalsOf(
    entries,
    entries.map(({ action }) => action),
    files,
  );
  if (!emptied || flags.force) return null;
  const message =
    'This would delete every file of the target, because the source has none. Add --force if you mean that.';
  return new WherryError('invalidArgument', { url: roots[emptied], message });
}

function actionLine(entry: PlanEntry, flags: SyncFlags): string[] {
  const { path, action } = entry;
  if (!action) return [];
  const { type, size } = subjectOf(entry, action);
  const side = targetSide(action);
  const verb = isDeletion(action) ? 'delete' : type === 'directory' ? 'mkdir' : entry[side] ? 'update' : 'copy';
  const place = side === 'left' ? 'src' : 'dst';
  if (flags.json) return [jsonLine({ action: verb, path, type, size: type === 'file' ? size : null, in: place })];
  return [`${verb.padEnd(6)} ${flags.bothWays ? `${place}: ` : ''}${path}${type === 'directory' ? '/' : ''}`];
}

/** In the order in which they would be done. */
async function printActions({ entries }: Plan, flags: SyncFlags): Promise<void> {
  const ordered = [
    ...entries.filter(({ action, isLate }) => !isDeletion(action) && !isLate),
    ...entries.filter(({ action }) => isDeletion(action)).reverse(),
    ...entries.filter(({ isLate }) => isLate),
  ];
  await printEach(ordered, (entry) => actionLine(entry, flags));
}

/** Gives what failed, which has been reported. */
async function carryOut(
  context: CommandContext,
  { roots, matches, signal: stop }: PlanOptions,
  plan: Plan,
): Promise<ErrorData[]> {
  const planned = await PlanJob.prepare(
    plan,
    plan.entries.map(({ action }) => action),
  );
  if (stop.aborted) return [];
  const job = await runResumably(context, {
    kind: 'sync',
    urls: [roots.left, roots.right],
    identity: ['sync'],
    findItems: async () => planned.items,
  });
  if (!job) return [];
  const signal = job.state === 'paused' ? AbortSignal.timeout(PARTING_TIME) : new AbortController().signal;
  await planned.remember(context.session, job, matches, signal);
  return job.failures(0, Number.POSITIVE_INFINITY).files.flatMap(({ error }) => error ?? []);
}

async function watch(context: CommandContext, options: PlanOptions, flags: SyncFlags, stop: () => void): Promise<void> {
  for (const signal of SIGNALS) process.once(signal, stop);
  let said: string | null = null;
  const say = (sentence: string): void => {
    if (sentence !== said) notice(sentence);
    said = sentence;
  };
  const run = async (plan: Plan): Promise<readonly ErrorData[]> => {
    process.exitCode = 0;
    tellOf(plan);
    const refusal = refusalOf(plan, flags);
    if (refusal) {
      complain(refusal);
      return [refusal];
    }
    await printActions(plan, flags);
    return carryOut(context, options, plan);
  };
  await watchFolder({
    ...options,
    run,
    onStatus(status) {
      if (status.state === 'watching') say(`Watching ${options.roots.left.displayText}. Press Ctrl+C to stop.`);
      if (status.state !== 'retrying') return;
      say(`Not everything has been sent, and Wherry keeps trying. ${describeError(status.error)}`);
      process.exitCode = 1;
    },
  }).finally(() => {
    for (const signal of SIGNALS) process.off(signal, stop);
  });
}
