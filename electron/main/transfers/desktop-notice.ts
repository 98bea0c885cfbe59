import { type BrowserWindow, Notification } from 'electron';

/** A notification's click is lost once it has been collected. */
let latest: Notification | null = null;

/** Tells somebody who may be working in another program. A click brings the window back. */
export function notifyDesktop(window: BrowserWindow, title: string, text: string): void {
  if (!Notification.isSupported() || window.isDestroyed()) return;
  // Linux desktops read the body as markup, and it may hold a server's words.
  latest = new Notification({ title, body: text.replaceAll('<', '‹'), silent: window.isFocused() });
  latest.on('click', () => window.show());
  latest.show();
}
