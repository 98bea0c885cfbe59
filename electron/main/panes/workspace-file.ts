import { join } from 'node:path';
import { configFolder } from '../../../engine/storage/config-folder.ts';
import { StoredFile, type StoredFormat } from '../../../engine/storage/stored-file.ts';
import { describeError, toWherryError } from '../../../shared/errors.ts';
import { type SavedWorkspace, savedWorkspace } from '../../../shared/ipc/panes.ts';

interface Stored {
  readonly workspace: SavedWorkspace | null;
}

const FORMAT: StoredFormat<Stored> = {
  version: 1,
  empty: () => ({ workspace: null }),
  parse: (stored) => ({ workspace: savedWorkspace.parse(Object(stored).workspace) }),
};
const SETTLE_TIME = 500;

/** Tabs, columns and layout, kept between runs. A file that cannot be used is told of once, and left alone. */
export class WorkspaceFile {
  readonly #file: StoredFile<Stored>;
  readonly #notify: (text: string) => void;
  #unsaved: SavedWorkspace | null = null;
  #timer: NodeJS.Timeout | undefined;
  #saving: Promise<unknown> = Promise.resolve();
  #isUsable = true;

  constructor(notify: (text: string) => void) {
    this.#file = new StoredFile(join(configFolder(), 'workspace.json'), FORMAT, notify);
    this.#notify = notify;
  }

  async read(): Promise<SavedWorkspace | null> {
    await this.flush();
    return (await this.#file.read().catch(this.#giveUp)).workspace;
  }

  saveSoon(workspace: SavedWorkspace): void {
    this.#unsaved = workspace;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => void this.flush(), SETTLE_TIME);
  }

  async flush(): Promise<void> {
    const workspace = this.#unsaved;
    this.#unsaved = null;
    if (workspace && this.#isUsable) this.#saving = this.#file.update(() => ({ workspace })).catch(this.#giveUp);
    await this.#saving;
  }

  readonly #giveUp = (thrown: unknown): Stored => {
    if (this.#isUsable)
      this.#notify(`Tabs will not come back after a restart. ${describeError(toWherryError(thrown))}`);
    this.#isUsable = false;
    return FORMAT.empty();
  };
}
