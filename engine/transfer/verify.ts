import { hasCode, WherryError } from '../../shared/errors.ts';
import type { Verification } from '../../shared/snapshots.ts';
import { exactSize } from '../../shared/url-info.ts';
import { compareContents } from './contents.ts';
import { type CopyContext, type FileCopy, type Sent, unlessRefused } from './file-copy.ts';
import type { Destination } from './send-large.ts';

/** Throws unless what was written matches what was sent, and says how well that is known. */
export async function verify(context: CopyContext, file: FileCopy, to: Destination, sent: Sent): Promise<Verification> {
  const { session, signal } = context;
  const mismatch = (detail: string): WherryError => {
    context.ledger.amend(file.key, { resume: undefined });
    return new WherryError('verificationFailed', { url: file.target, message: `${detail} Try again.` });
  };
  if (!session.facts(file.source).keepsBytes || !session.facts(to.url).keepsBytes) {
    context.note('Text mode changes line ends, so sizes and checksums were not compared.');
    return 'none';
  }
  let stored = sent.stored;
  if (stored === null) {
    const looking = session.run('stat', to.url, {}, { signal });
    const found = await unlessRefused(looking);
    // A drop box denies having what it has just taken.
    const mayBeDropBox = !to.isPartial && session.supportedOperations(to.url).includes('rename');
    if (hasCode(looking.error, 'notFound') && !mayBeDropBox) throw mismatch('The target took the file and lost it.');
    stored = found && exactSize(found);
  }
  if (stored !== null && stored !== sent.bytes) {
    throw mismatch(`The target holds ${stored} bytes, where ${sent.bytes} were sent.`);
  }
  if (context.verify) {
    const { isSame, isByServer } = await compareContents(session, file.source, to.url, signal);
    if (!isSame) throw mismatch('The copy’s checksum differs from its source’s.');
    return isByServer ? 'serverChecksum' : 'readBack';
  }
  if (stored === null) context.note('The target does not tell sizes, so the copy could not be checked.');
  return stored === null ? 'none' : 'size';
}
