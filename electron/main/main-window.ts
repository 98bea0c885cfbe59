import { join } from 'node:path';
import { BrowserWindow, nativeTheme, type Rectangle, screen } from 'electron';
import { z } from 'zod';
import { configFolder } from '../../engine/storage/config-folder.ts';
import { StoredFile } from '../../engine/storage/stored-file.ts';

const placement = z.object({
  bounds: z.object({ x: z.int(), y: z.int(), width: z.int(), height: z.int() }).nullable(),
  isMaximized: z.boolean(),
  zoom: z.number().min(0.25).max(5),
});
type Placement = z.infer<typeof placement>;

const FIRST_PLACEMENT: Placement = { bounds: null, isMaximized: false, zoom: 1 };
const ZOOM_STEPS: readonly number[] = [0.67, 0.8, 0.9, 1, 1.1, 1.25, 1.5, 1.75, 2];

export function createWindow(preload: string, icon: string): BrowserWindow {
  const { width, height } = screen.getPrimaryDisplay().workAreaSize;
  return new BrowserWindow({
    title: 'Wherry',
    icon,
    width: Math.min(1360, width),
    height: Math.min(820, height),
    minWidth: 900,
    minHeight: 560,
    show: false,
    backgroundColor: nativeTheme.shouldUseDarkColors ? '#171b22' : '#ffffff',
    webPreferences: { preload, contextIsolation: true, sandbox: true, nodeIntegration: false, spellcheck: false },
  });
}

export function zoom(window: BrowserWindow, direction: 'in' | 'out' | 'reset'): void {
  const now = window.webContents.getZoomFactor();
  const larger = ZOOM_STEPS.find((step) => step > now + 0.01);
  const smaller = ZOOM_STEPS.findLast((step) => step < now - 0.01);
  window.webContents.setZoomFactor({ in: larger, out: smaller, reset: 1 }[direction] ?? now);
}

/** The window's size, place and zoom, kept between runs. */
export class WindowPlacement {
  readonly #window: BrowserWindow;
  readonly #file: StoredFile<Placement>;

  constructor(window: BrowserWindow, onNotice: (message: string) => void) {
    const format = { version: 1, empty: () => FIRST_PLACEMENT, parse: (stored: unknown) => placement.parse(stored) };
    this.#window = window;
    this.#file = new StoredFile(join(configFolder(), 'window.json'), format, onNotice);
  }

  async restore(): Promise<void> {
    const { bounds, isMaximized, zoom } = await this.#file.read();
    const { webContents } = this.#window;
    if (bounds) this.#window.setBounds(keptOnScreen(bounds));
    if (isMaximized) this.#window.maximize();
    webContents.once('did-navigate', () => webContents.setZoomFactor(zoom));
  }

  async save(): Promise<void> {
    const window = this.#window;
    const zoom = window.webContents.getZoomFactor();
    await this.#file.update(() => ({ bounds: window.getNormalBounds(), isMaximized: window.isMaximized(), zoom }));
  }
}

/** The display that held the window may be gone, or smaller now. */
function keptOnScreen(bounds: Rectangle): Rectangle {
  const area = screen.getDisplayMatching(bounds).workArea;
  const width = Math.min(bounds.width, area.width);
  const height = Math.min(bounds.height, area.height);
  const x = Math.max(area.x, Math.min(bounds.x, area.x + area.width - width));
  const y = Math.max(area.y, Math.min(bounds.y, area.y + area.height - height));
  return { x, y, width, height };
}
