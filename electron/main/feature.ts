import type { EventEmitter } from 'node:events';
import type { BrowserWindow } from 'electron';
import type { Session } from '../../engine/operations/session.ts';
import type { NetworkOperation } from '../../engine/protocols/network-operation.ts';
import type { SiteHost } from '../../engine/protocols/site.ts';
import type { Notice } from '../../shared/ipc/shell.ts';
import type { Prompter } from '../../shared/questions.ts';
import type { LogEntry, SiteStatus } from '../../shared/snapshots.ts';
import type { Url } from '../../shared/url.ts';
import type { IpcServer } from './ipc-server.ts';

export interface SessionEvents {
  log: [entry: LogEntry];
  status: [status: SiteStatus];
  /** Each one made through a UrlOperator. */
  operation: [operation: NetworkOperation];
  /** The panes refresh this folder. A feature that changes one without the engine emits it too. */
  change: [folder: Url];
}

/** What the main process gives each feature. */
export interface Shell extends Pick<IpcServer, 'handle' | 'send'> {
  readonly window: BrowserWindow;
  readonly events: EventEmitter<SessionEvents>;
  /** Asks in the window. */
  readonly prompter: Required<Prompter>;
  readonly notify: (text: string, tone?: Notice['tone']) => void;
}

/** A feature's part in the main process. Requests wait until every feature has started. */
export interface Feature {
  readonly siteHost?: Omit<SiteHost, 'onLog' | 'onStatus'>;
  readonly start?: (session: Session) => void | Promise<void>;
  /** False keeps the window open. */
  readonly mayQuit?: () => boolean | Promise<boolean>;
  /** Runs before the session closes. */
  readonly close?: () => void | Promise<void>;
}
