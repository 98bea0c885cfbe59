import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { Locator, Page } from 'playwright-core';
import { expect } from 'vitest';
import type { LaunchedApp } from './launch.ts';

export interface PaneDriver {
  root: Locator;
  /** The tree of rows. */
  grid: Locator;
  /** The line with the counts. */
  status: Locator;
  row(name: string): Locator;
  /** Of the rows that are drawn, from the top. */
  names(): Promise<string[]>;
  selectedNames(): Promise<string[]>;
  /** Types an address, and does not wait for its listing. */
  enter(address: string): Promise<void>;
  /** Types an address, and waits until its listing has ended, well or not. */
  open(address: string): Promise<void>;
  select(...names: string[]): Promise<void>;
  expand(name: string): Promise<void>;
}

export function pane(page: Page, side: 'left' | 'right'): PaneDriver {
  const root = page.locator(`.pane[data-side="${side}"]`);
  const grid = root.getByRole('treegrid');
  const row = (name: string) =>
    root.locator('.file-row').filter({ has: page.locator('.file-name').and(page.getByText(name, { exact: true })) });
  const enter = async (address: string) => {
    await root.locator('.address-rest').click();
    await root.getByRole('combobox', { name: 'Address' }).fill(address);
    await page.keyboard.press('Enter');
  };
  return {
    root,
    grid,
    row,
    enter,
    status: root.locator('.status-line'),
    names: () => root.locator('.file-name').allTextContents(),
    selectedNames: () => root.locator('[aria-selected="true"] .file-name').allTextContents(),
    async open(address) {
      await enter(address);
      // A request sent now is answered after the one that takes the address's password.
      await page.evaluate('window.wherry.invoke("shell.about").then(() => new Promise(requestAnimationFrame))');
      await root.locator('.file-grid[aria-busy="false"]').waitFor();
    },
    async select(...names) {
      for (const [index, name] of names.entries()) {
        await row(name).click({ modifiers: index === 0 ? [] : ['ControlOrMeta'] });
      }
    },
    expand: (name) => row(name).locator('.twisty').click(),
  };
}

/** Moves the mouse onto `to`. In a pane's rows that is the empty space at their foot. */
export async function dragOver(page: Page, to: Locator): Promise<void> {
  const box = await to.boundingBox();
  if (!box) throw new Error(`${to} is not on show.`);
  await page.mouse.move(box.x + box.width / 2, box.y + Math.max(box.height / 2, box.height - 14), { steps: 3 });
}

/** Presses on `from` and moves onto `to`, with the button still down. */
export async function startDrag(page: Page, from: Locator, to: Locator): Promise<void> {
  await from.hover();
  await page.mouse.down();
  await dragOver(page, to);
}

export async function drag(page: Page, from: Locator, to: Locator, { shift = false } = {}): Promise<void> {
  await startDrag(page, from, to);
  if (shift) await page.keyboard.down('Shift');
  await page.locator('.drag-label[data-state="accepted"]').waitFor();
  await page.mouse.up();
  if (shift) await page.keyboard.up('Shift');
}

/** Through the palette, by keyboard. */
export async function runCommand(page: Page, title: string): Promise<void> {
  await page.keyboard.press('ControlOrMeta+P');
  const palette = page.locator('.palette');
  await palette.getByRole('combobox').fill(title.replace('…', ''));
  await palette.getByRole('option', { name: title, selected: true }).waitFor();
  await page.keyboard.press('Enter');
  await palette.waitFor({ state: 'detached' });
  // The command runs once the focus is back.
  await page.evaluate('new Promise((resolve) => setTimeout(resolve))');
}

const AXE_FILE = createRequire(import.meta.url).resolve('axe-core/axe.min.js');
const FIND_VIOLATIONS = `axe.run({ resultTypes: ['violations'], preload: false }).then(({ violations }) =>
  violations.flatMap(({ id, nodes }) => nodes.map((node) => id + ': ' + node.html + ' ' + node.failureSummary)))`;

/** Fails on a page error, or on what axe finds in either theme. Saves test-results/`name`-light.png and -dark.png. */
export async function checkScreen({ page, errors, screenshot }: LaunchedApp, name: string): Promise<void> {
  if (!(await page.evaluate('"axe" in window'))) await page.evaluate(`${readFileSync(AXE_FILE, 'utf8')};0`);
  for (const colorScheme of ['dark', 'light'] as const) {
    await page.emulateMedia({ colorScheme, reducedMotion: 'reduce' });
    await screenshot(`${name}-${colorScheme}`);
    expect(await page.evaluate(FIND_VIOLATIONS), `${name}, ${colorScheme}`).toEqual([]);
  }
  await page.emulateMedia({ reducedMotion: null });
  expect(errors).toEqual([]);
}
