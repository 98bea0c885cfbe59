import { EventEmitter } from 'node:events';
import { fileURLToPath } from 'node:url';
import { app, type BrowserWindow, clipboard, ipcMain } from 'electron';
import { Session } from '../../engine/operations/session.ts';
import { loadUserProtocols } from '../../engine/user-protocols.ts';
import { describeError, toWherryError } from '../../shared/errors.ts';
import { REQUEST_CHANNEL } from '../../shared/ipc/channels.ts';
import type { SiteStatus } from '../../shared/snapshots.ts';
import { createEditing } from './editing/feature.ts';
import type { Feature, SessionEvents, Shell } from './feature.ts';
import { IpcServer } from './ipc-server.ts';
import { createWindow, WindowPlacement, zoom } from './main-window.ts';
import { offerTextMenu, showMenus } from './native-menu.ts';
import { PAGE_URL, servePage } from './page-security.ts';
import { createPanes } from './panes/feature.ts';
import { createProperties } from './properties/feature.ts';
import { QuestionBroker } from './question-broker.ts';
import { createSites } from './sites/feature.ts';
import { createSync } from './sync/feature.ts';
import { createTransfers } from './transfers/feature.ts';
import { createViewer } from './viewer/feature.ts';
import { lowerWorkerThreads } from './worker-threads.ts';

/** A person reads a listing for minutes, and the next click should not wait for a new login. */
const IDLE_TIME = 10 * 60_000;

/** The window, the engine's session and the features, from start to quit. */
export class Application {
  readonly #window: BrowserWindow;
  readonly #shell: Shell;
  readonly #placement: WindowPlacement;
  readonly #started: Promise<{ session: Session; features: readonly Feature[] }>;
  #isQuitting = false;

  /** `bundle` is the URL of the built main script, beside which the preload script and the page lie. */
  constructor(bundle: string, addresses: readonly string[]) {
    const beside = (path: string): string => fileURLToPath(new URL(path, bundle));
    servePage(beside('../renderer'));
    const window = createWindow(beside('../preload/preload.cjs'), beside('icon.png'));
    const server = new IpcServer(window.webContents, PAGE_URL);
    const broker = new QuestionBroker(server.send);
    this.#window = window;
    this.#shell = {
      window,
      handle: server.handle,
      send: server.send,
      events: new EventEmitter<SessionEvents>(),
      prompter: broker.prompter,
      notify: (text, tone = 'warning') => server.send('shell.notice', { tone, text }),
    };
    this.#placement = new WindowPlacement(window, this.#shell.notify);
    this.#serveShell(server, broker);
    offerTextMenu(window);
    this.#started = this.#startFeatures(addresses);
    ipcMain.handle(REQUEST_CHANNEL, (event, name, args) => server.serve(event, name, args, this.#started));

    const quitInOrder = (event: { preventDefault(): void }): void => {
      event.preventDefault();
      void this.#quit();
    };
    window.on('close', quitInOrder);
    app.on('before-quit', quitInOrder);
    // Transfers live in this process, so they outlast a crashed page, and a stray error must not end them.
    window.webContents.on('render-process-gone', (_event, { reason }) => {
      if (reason === 'crashed' || reason === 'oom') window.reload();
    });
    process.on('uncaughtException', (thrown) => this.#report(thrown));
  }

  async show(): Promise<void> {
    await this.#guarded(() => this.#placement.restore());
    this.#window.show();
    await this.#window.loadURL(PAGE_URL);
    await lowerWorkerThreads();
  }

  /** For a second start, or a link that the system hands over. */
  open(addresses: readonly string[]): void {
    if (this.#window.isMinimized()) this.#window.restore();
    this.#window.focus();
    if (addresses.length > 0) this.#shell.send('pane.open', addresses);
  }

  #serveShell(server: IpcServer, broker: QuestionBroker): void {
    const { handle, send, events } = this.#shell;
    const statuses = new Map<string, SiteStatus>();
    events.on('status', (status) => {
      statuses.set(status.origin, status);
      send('shell.siteStatus', status);
    });
    handle('shell.ready', () => {
      server.release();
      broker.repeat();
      for (const status of statuses.values()) send('shell.siteStatus', status);
    });
    handle('shell.answer', ({ id, answer }) => broker.answer(id, answer));
    handle('shell.setMenus', (menus) => showMenus(menus, (id) => send('shell.command', { id })));
    handle('shell.copyText', (text) => clipboard.writeText(text));
    handle('shell.readClipboard', () => clipboard.readText());
    handle('shell.zoom', (direction) => zoom(this.#window, direction));
    handle('shell.about', () => ({ version: app.getVersion(), electron: process.versions.electron }));
    handle('shell.quit', () => app.quit());
  }

  async #startFeatures(addresses: readonly string[]): Promise<{ session: Session; features: readonly Feature[] }> {
    const shell = this.#shell;
    const { events } = shell;
    const transfers = createTransfers(shell);
    const features = [
      createSites(shell),
      createPanes(shell, addresses),
      transfers,
      createViewer(shell),
      createEditing(shell, transfers),
      createProperties(shell),
      createSync(shell, transfers),
    ];
    const session = new Session({
      prompter: shell.prompter,
      idleTime: IDLE_TIME,
      ...Object.assign({}, ...features.map((feature) => feature.siteHost)),
      onLog: (entry) => events.emit('log', entry),
      onStatus: (status) => events.emit('status', status),
      onOperation: (operation) => events.emit('operation', operation),
      onChange: (folder) => events.emit('change', folder),
    });
    await this.#guarded(async () => {
      for (const failure of await loadUserProtocols()) shell.notify(describeError(failure), 'error');
    });
    for (const feature of features) await this.#guarded(() => feature.start?.(session));
    return { session, features };
  }

  async #quit(): Promise<void> {
    if (this.#isQuitting) return;
    this.#isQuitting = true;
    try {
      const { session, features } = await this.#started;
      for (const feature of features) if ((await feature.mayQuit?.()) === false) return;
      await this.#guarded(() => this.#placement.save());
      for (const feature of features.toReversed()) await this.#guarded(() => feature.close?.());
      await this.#guarded(() => session.close());
      app.exit();
    } finally {
      this.#isQuitting = false;
    }
  }

  /** One step's failure is shown, and the others still run. */
  async #guarded(step: () => unknown): Promise<void> {
    try {
      await step();
    } catch (thrown) {
      this.#report(thrown);
    }
  }

  #report(thrown: unknown): void {
    console.error(thrown);
    this.#shell.notify(describeError(toWherryError(thrown)), 'error');
  }
}
