import { hasCode, toWherryError, WherryError } from '../../shared/errors.ts';
import { foldName } from '../../shared/names.ts';
import type { Verification } from '../../shared/snapshots.ts';
import type { Url } from '../../shared/url.ts';
import { exactSize, type UrlInfo } from '../../shared/url-info.ts';
import { statIfPresent } from '../operations/folders.ts';
import { isOtherSpelling } from '../operations/rename.ts';
import { type CopyContext, type FileCopy, isRefusal, unlessRefused } from './file-copy.ts';
import type { BegunRecord } from './ledger.ts';
import { workingUrl } from './partial-name.ts';
import {
  clearLeftovers,
  isSameFolder,
  renameIntoPlace,
  sameFile,
  seemsToRename,
  showsUpIn,
  tryToRemove,
} from './placing.ts';
import { type Destination, sendLarge } from './send-large.ts';
import { isSmall, readSmall, writeSmall } from './send-small.ts';
import { serverCopyWay } from './server-copy.ts';
import { isSameVersion, type Stamp, stampOf } from './stamp.ts';
import { verify } from './verify.ts';

export interface Copied {
  /** Null where no bytes were copied. */
  readonly verification: Verification | null;
  /** The version of the source that the target now holds. */
  readonly source: Stamp;
  /** A move that was a rename has no source left to remove. */
  readonly wasRenamed: boolean;
}

/** The one copy routine: try a rename, write to a partial name, check it, and rename it into place. */
export async function copyFile(context: CopyContext, given: FileCopy): Promise<Copied> {
  const { ledger } = context;
  const earlier = ledger.begun(given.key);
  const file = earlier && !given.existing ? await withOwnCopy(context, given) : given;
  const { key, target, info, existing } = file;
  const leave = { mayReplace: !!existing, replaces: existing ? stampOf(existing) : undefined };
  if (!earlier) ledger.set(key, { state: 'begun', path: target.path, size: exactSize(info), ...leave });
  else if (existing) ledger.amend(key, leave);

  if (await leadsToTarget(context, file)) throw sameFile(file.source);
  let copied: Copied | null = null;
  if (context.isMove && (await moveByRenaming(context, file))) {
    copied = { verification: null, source: stampOf(info), wasRenamed: true };
  }
  if (!copied && info.type === 'link') copied = await copyLink(context, file, !!earlier);
  copied ??= await copyContent(context, file, !!earlier);
  if (earlier?.mayReplace) await unlessRefused(clearLeftovers(context, key, target));
  return copied;
}

/** An earlier try may have got its file into place, and lost only the answer. */
async function withOwnCopy({ session, signal, ledger }: CopyContext, file: FileCopy): Promise<FileCopy> {
  const found = await unlessRefused(statIfPresent(session, file.target, { signal }));
  if (!found) return file;
  if (!isOwnCopy(ledger.begun(file.key), found)) throw new WherryError('alreadyExists', { url: file.target });
  return { ...file, existing: found };
}

/** Whether `found` is what the job wrote, or had leave to replace. Anything else has come since, and is a conflict. */
export function isOwnCopy(begun: BegunRecord | undefined, found: UrlInfo): boolean {
  if (!begun || found.type === 'directory') return false;
  if (begun.isDirect || (begun.replaces && isSameVersion(begun.replaces, stampOf(found)))) return true;
  const size = found.type === 'link' ? null : exactSize(found);
  return !!begun.isPlacing && (begun.size === null || size === null || size === begun.size);
}

/** False where the two ends are not one site, or it refuses: the file or folder must then be copied. */
export async function moveByRenaming(context: CopyContext, file: FileCopy): Promise<boolean> {
  const { session, signal, refused } = context;
  const { source, target } = file;
  const shortcut = `move ${file.key.split('/', 1)[0]}`;
  if (source.origin !== target.origin || refused.has(shortcut)) return false;
  try {
    await renameIntoPlace(context, file, source);
    return true;
  } catch (thrown) {
    const error = toWherryError(thrown);
    if (error.code === 'notFound' && (await wasMoved(context, source, target))) return true;
    // Servers have no code for "on another drive", so any refusal of theirs may mean that.
    const mayCopy = session.facts(source).isLocal ? error.code === 'crossDevice' : isRefusal(error);
    if (!mayCopy || signal.aborted || error.code === 'alreadyExists') throw error;
    // A copy to another spelling of its own name would be the source, and would be deleted with it.
    const isRespelt = !file.existing && (await isOtherSpelling(session, source, target, { signal }));
    if (isRespelt && (await statIfPresent(session, target, { signal }))) throw error;
    refused.add(shortcut);
    return false;
  }
}

export async function wasMoved({ session, signal }: CopyContext, source: Url, target: Url): Promise<boolean> {
  const [left, arrived] = await Promise.all([source, target].map((url) => statIfPresent(session, url, { signal })));
  return !left && !!arrived;
}

/** A link that replaced the very file that it leads to would destroy it. */
async function leadsToTarget({ session, signal }: CopyContext, file: FileCopy): Promise<boolean> {
  const { info, source, target, existing } = file;
  if (info.type !== 'link' || existing?.type !== 'file') return false;
  const end = await unlessRefused(session.run('stat', source, { follow: true }, { signal }));
  if (!end) return false;
  if (end.identity !== null && existing.identity !== null) return end.identity === existing.identity;
  return info.target?.split('/').at(-1) === target.baseName && isSameVersion(stampOf(end), stampOf(existing));
}

/** Null where the target turns out to have no links, and the link leads to a file that can be copied instead. */
async function copyLink(context: CopyContext, file: FileCopy, isUsed: boolean): Promise<Copied | null> {
  const { session, signal, ledger } = context;
  const { info, source, target } = file;
  if (info.target === null) return null;
  const partial = workingUrl(target, 'partial', ledger.jobId);
  if (isUsed) await tryToRemove(context, partial);
  try {
    await session.run('link', partial, { target: info.target }, { signal });
  } catch (thrown) {
    if (hasCode(thrown, 'unsupported') && info.targetType === 'file') return null;
    throw thrown;
  }
  if (await isOntoItself(context, file, partial)) throw sameFile(source);
  await renameIntoPlace(context, file, partial);
  return { verification: null, source: stampOf(info), wasRenamed: false };
}

function mayBeItself({ source, target, existing, info }: FileCopy): boolean {
  if (!existing || foldName(source.baseName) !== foldName(target.baseName)) return false;
  const [one, other] = [exactSize(existing), exactSize(info)];
  return one === null || other === null || one === other || existing.type === 'link' || info.type === 'link';
}

/** A copy onto itself does no harm, so only a move spends a round trip on finding out. */
async function isOntoItself(context: CopyContext, file: FileCopy, partial: Url): Promise<boolean> {
  const isSuspect = file.existing && foldName(file.source.baseName) === foldName(file.target.baseName);
  return context.isMove && !!isSuspect && showsUpIn(context, file.source.parent(), partial);
}

async function copyContent(context: CopyContext, file: FileCopy, isUsed: boolean): Promise<Copied> {
  const { session, ledger, throttle } = context;
  const { key, source, target, info } = file;
  const renaming = seemsToRename(context, target.parent());
  const isWhole = info.type === 'file' && isSmall(info, throttle) && !serverCopyWay(context, file);
  const small = isWhole && !ledger.begun(key)?.resume ? await readSmall(context, file) : null;
  const write = async (to: Destination): Promise<Copied> => {
    if (small && to.isPartial && to.isUsed) await tryToRemove(context, to.url);
    const sent = await (small ? writeSmall(context, file, small, to.url) : sendLarge(context, file, to));
    if (sent.bytes !== ledger.begun(key)?.size) ledger.amend(key, { size: sent.bytes });
    return { verification: await verify(context, file, to, sent), source: sent.source, wasRenamed: false };
  };

  const canRename = await renaming;
  // An existing file is put at risk only once a real rename has been refused too.
  const isAtRisk = !!file.existing && !ledger.begun(key)?.isDirect;
  if (canRename || (isAtRisk && session.supportedOperations(target).includes('rename'))) {
    const partial = workingUrl(target, 'partial', ledger.jobId);
    const copied = await write({ url: partial, isPartial: true, isUsed });
    if (await isOntoItself(context, file, partial)) throw sameFile(source);
    // An FTP server's rename replaces whatever has come while the file was being sent.
    if (!small && !file.existing && (await showsUpIn(context, target.parent(), target))) {
      throw new WherryError('alreadyExists', { url: target });
    }
    try {
      await renameIntoPlace(context, file, partial);
      return copied;
    } catch (thrown) {
      const isForbidden = hasCode(thrown, 'permissionDenied', 'unsupported') && !session.facts(target).isLocal;
      if (!isForbidden || (file.existing && canRename)) throw thrown;
    }
    context.renaming.set(target.origin, Promise.resolve(false));
    if ((await tryToRemove(context, partial)) !== null)
      context.note('The server would not delete a partial file, whose name ends in “-part”.');
  }

  if (mayBeItself(file) && (await isSameFolder(context, source.parent(), target.parent()))) throw sameFile(source);
  context.note(
    'The target cannot rename, so files were written straight to their names, and are whole only once done.',
  );
  ledger.amend(key, { mayReplace: true, isDirect: true, resume: undefined });
  return write({ url: target, isPartial: false, isUsed });
}

/** The end of a move: the source goes only if its copy is confirmed. False if it has changed since, and so stays. */
export async function removeMovedSource(context: CopyContext, file: FileCopy, copied: Copied): Promise<boolean> {
  const { session, signal } = context;
  const { source, target, info } = file;
  if (copied.verification === 'none' && [source, target].every((url) => session.facts(url).keepsBytes)) {
    const message = 'The file was sent, but the target does not confirm its size, so the source has been kept.';
    throw new WherryError('verificationFailed', { url: source, message, retryable: false });
  }
  if (session.facts(target).isLocal) await session.run('setAttributes', target.parent(), { durable: true }, { signal });
  const now = await statIfPresent(session, source, { signal, follow: false });
  if (!now) return true;
  const isFile = now.type === 'file' && info.type === 'file';
  if (now.type === 'directory' || (isFile && !isSameVersion(copied.source, stampOf(now)))) return false;
  await session.run('remove', source, { isDirectory: false }, { signal });
  return true;
}
