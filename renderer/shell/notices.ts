import type { ReactNode } from 'react';
import { create } from 'zustand';
import { describeError, toWherryError } from '../../shared/errors.ts';
import type { Notice } from '../../shared/ipc/shell.ts';
import { isOverlayOpen } from '../ui/dialog.tsx';

export interface NoticeOptions {
  readonly tone?: Notice['tone'];
  readonly action?: { readonly label: string; readonly run: () => unknown };
  /** Shown below the text. */
  readonly content?: ReactNode;
}

export interface ShownNotice extends NoticeOptions {
  readonly id: number;
  readonly text: string;
  /** It came while a dialog was open, and may be about it. Others go behind a dialog, so as not to cover its buttons. */
  readonly isAboveDialogs: boolean;
}

const MOST_SHOWN = 4;
const READING_TIME = 5000;
let lastId = 0;

export const useNotices = create<{ notices: readonly ShownNotice[]; announcement: { id: number; text: string } }>(
  () => ({ notices: [], announcement: { id: 0, text: '' } }),
);

/** Tells a screen reader, and shows nothing. */
export function announce(text: string): void {
  useNotices.setState({ announcement: { id: ++lastId, text } });
}

export function dismissNotice(id: number): void {
  useNotices.setState(({ notices }) => ({ notices: notices.filter((notice) => notice.id !== id) }));
}

export function hasNotices(): boolean {
  return useNotices.getState().notices.length > 0;
}

export function dismissAllNotices(): void {
  useNotices.setState({ notices: [] });
}

/** Warnings, errors and notices with something to do stay until they are dismissed. Returns what dismisses it. */
export function notify(text: string, options: NoticeOptions = {}): () => void {
  const id = ++lastId;
  const { tone = 'info', action, content } = options;
  const shown = { ...options, id, text, isAboveDialogs: isOverlayOpen() };
  useNotices.setState(({ notices }) => ({
    notices: [...notices.filter((notice) => notice.text !== text), shown].slice(-MOST_SHOWN),
  }));
  if ((tone === 'info' || tone === 'success') && !action && !content) setTimeout(dismissNotice, READING_TIME, id);
  return () => dismissNotice(id);
}

/** For `.catch(showError)`. That the user stopped something is no news to them. */
export function showError(thrown: unknown): void {
  const error = toWherryError(thrown);
  if (error.code !== 'stopped') notify(describeError(error), { tone: 'error' });
}

/** Runs what a control does, and shows its failure, whether thrown or rejected. */
export function attempt(action: () => unknown): void {
  (async () => action())().catch(showError);
}
