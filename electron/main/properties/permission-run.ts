import { inParallel } from '../../../engine/operations/in-parallel.ts';
import type { Session } from '../../../engine/operations/session.ts';
import { walk } from '../../../engine/operations/walk.ts';
import { type ErrorData, hasCode, toWherryError, WherryError } from '../../../shared/errors.ts';
import type { PermissionChange, PermissionOutcome } from '../../../shared/ipc/properties.ts';
import type { Url } from '../../../shared/url.ts';
import type { UrlInfo } from '../../../shared/url-info.ts';

const AT_ONCE = 16;
const KEPT_FAILURES = 100;
const EXECUTE_AND_SPECIAL = 0o7111;
const READ_AND_ENTER = 0o555;

/** One change of permissions, over any number of files and trees. It never follows a link, and goes on after a failure. */
export class PermissionRun {
  readonly #session: Session;
  readonly #change: PermissionChange;
  readonly #controller = new AbortController();
  readonly #failures: ErrorData[] = [];
  #changed = 0;
  #failed = 0;

  constructor(session: Session, change: PermissionChange) {
    this.#session = session;
    this.#change = change;
  }

  get changed(): number {
    return this.#changed;
  }

  stop(): void {
    this.#controller.abort();
  }

  async perform(urls: readonly Url[]): Promise<PermissionOutcome> {
    let gaveUp = false;
    try {
      await inParallel(urls, AT_ONCE, (url) => this.#attempt(url, () => this.#changeChosen(url)));
    } catch (thrown) {
      gaveUp = !hasCode(thrown, 'stopped');
      if (gaveUp) this.#fail(toWherryError(thrown));
    }
    return { changed: this.#changed, failed: this.#failed, gaveUp, failures: this.#failures };
  }

  async #changeChosen(url: Url): Promise<void> {
    const info = await this.#session.run('stat', url, {}, { signal: this.#controller.signal, lane: 'browse' });
    if (info.type === 'link') return;
    if (info.type === 'directory' && this.#change.inside !== 'nothing') await this.#changeTree(url, info);
    else await this.#setMode(url, info, 0);
  }

  async #changeTree(root: Url, rootInfo: UrlInfo): Promise<void> {
    const { inside, keepsExecute, clear } = this.#change;
    const lastSteps: (() => Promise<void>)[] = [];
    // A folder that gains access must change before it is read, and one that loses it after all that it holds.
    const enter = async ({ url, info }: { url: Url; info: UrlInfo }): Promise<boolean> => {
      if (inside === 'files') return true;
      const step = (): Promise<void> => this.#attempt(url, () => this.#setMode(url, info, 0));
      if ((clear & READ_AND_ENTER & (info.permissions ?? READ_AND_ENTER)) === 0) await step();
      else {
        const opened = info.permissions === null ? null : info.permissions | (this.#change.set & READ_AND_ENTER);
        if (opened !== null && opened !== info.permissions) await this.#attempt(url, () => this.#send(url, opened));
        lastSteps.push(step);
      }
      return true;
    };
    await enter({ url: root, info: rootInfo });
    const { signal } = this.#controller;
    for await (const { url, children, error, problems } of walk(this.#session, root, { signal, enter })) {
      if (error) await this.#attempt(url, () => Promise.reject(error));
      if (problems.length > 0) this.#fail(new WherryError('incompleteListing', { url }));
      const files = inside === 'folders' ? [] : children.filter(({ type }) => type === 'file');
      await inParallel(files, AT_ONCE, (info) => {
        const file = url.child(info.name);
        return this.#attempt(file, () => this.#setMode(file, info, keepsExecute ? EXECUTE_AND_SPECIAL : 0));
      });
    }
    for (const step of lastSteps.reverse()) await step();
  }

  /** The bits of `kept` stay as they are, whatever the change says. */
  async #setMode(url: Url, { permissions }: UrlInfo, kept: number): Promise<void> {
    const [set, clear] = [this.#change.set & ~kept, this.#change.clear & ~kept];
    if (permissions === null && ((set | clear) & 0o777) !== 0o777) {
      const message = 'The server does not tell the present permissions, so all of them must be given.';
      throw new WherryError('invalidArgument', { message });
    }
    const mode = ((permissions ?? 0) & ~clear) | set;
    if (mode === permissions) return;
    await this.#send(url, mode);
    this.#changed++;
  }

  async #send(url: Url, permissions: number): Promise<void> {
    await this.#session.run('setAttributes', url, { permissions }, { signal: this.#controller.signal, lane: 'browse' });
  }

  /** Records a failure, and throws one that every other entry would meet too. */
  async #attempt(url: Url, step: () => Promise<void>): Promise<void> {
    try {
      await step();
    } catch (thrown) {
      if (hasCode(thrown, 'stopped', 'loginIncorrect', 'unsupported', 'connectionRefused', 'hostNotFound'))
        throw thrown;
      this.#fail(toWherryError(thrown, url));
    }
  }

  #fail(error: WherryError): void {
    if (++this.#failed <= KEPT_FAILURES) this.#failures.push(error.toJSON());
  }
}
