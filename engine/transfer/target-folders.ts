import { hasCode, WherryError } from '../../shared/errors.ts';
import type { Url } from '../../shared/url.ts';
import type { UrlInfo } from '../../shared/url-info.ts';
import { statIfPresent } from '../operations/folders.ts';
import { unlessRefused } from './file-copy.ts';
import type { JobRun } from './job-run.ts';
import { TargetFolder } from './target-folder.ts';

/** Each folder that a run writes into, opened once however many of its items go there. */
export class TargetFolders {
  readonly #run: JobRun;
  readonly #opened = new Map<string, Promise<TargetFolder>>();

  constructor(run: JobRun) {
    this.#run = run;
  }

  /** With `original`, the folder is made, as private as that one. */
  open(url: Url, original: UrlInfo | null): Promise<TargetFolder> {
    return this.#once(url, () => (original ? this.#make(url, original) : this.#list(url)));
  }

  /** For a folder that gets so few files that asking for each is cheaper than a listing. */
  unlisted(url: Url): Promise<TargetFolder> {
    return this.#once(url, async () => new TargetFolder(this.#run.context, url, false));
  }

  #once(url: Url, open: () => Promise<TargetFolder>): Promise<TargetFolder> {
    const opened = this.#opened.get(url.safeHref) ?? open();
    this.#opened.set(url.safeHref, opened);
    return opened;
  }

  #list(url: Url): Promise<TargetFolder> {
    const { attempt, context, parts } = this.#run;
    return attempt(() => new TargetFolder(context, url, false).list(parts.request.kind === 'sync'));
  }

  async #make(url: Url, { permissions }: UrlInfo): Promise<TargetFolder> {
    const { context, attempt } = this.#run;
    const { session, signal } = context;
    try {
      await attempt(() => session.run('mkdir', url, {}, { signal }));
    } catch (thrown) {
      if (hasCode(thrown, 'unsupported')) {
        context.note('The target cannot make folders, so any empty ones are left out.');
        return new TargetFolder(context, url, false);
      }
      if (!hasCode(thrown, 'alreadyExists')) throw thrown;
      // An earlier try, or somebody else, has made it. A drop box does not say what it is.
      const found = await attempt(() => unlessRefused(statIfPresent(session, url, { signal })));
      if (found && found.type !== 'directory') throw new WherryError('notADirectory', { url });
      return this.#list(url);
    }
    if (permissions !== null && (permissions & 0o007) === 0) {
      const attributes = { permissions: (permissions & 0o750) | 0o700 };
      await attempt(() => unlessRefused(session.run('setAttributes', url, attributes, { signal })));
    }
    return new TargetFolder(context, url, true);
  }
}
