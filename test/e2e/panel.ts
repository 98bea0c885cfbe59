import type { ElectronApplication, Locator, Page } from 'playwright-core';
import { expect } from 'vitest';
import type { Settings } from '../../shared/settings.ts';

export function panel(page: Page): Locator {
  return page.getByRole('region', { name: 'Activity' });
}

export function button(within: Locator | Page, name: string): Locator {
  return within.getByRole('button', { name, exact: true });
}

export async function showTab(page: Page, name: 'Transfers' | 'Operations' | 'Log' | 'Edits'): Promise<void> {
  await panel(page).getByRole('tab', { name }).click();
}

/** The last row with this text, in the panel's tab that is on show. */
export function panelRow(page: Page, text: string): Locator {
  return panel(page).getByRole('listitem').filter({ hasText: text }).last();
}

export async function expectText(locator: Locator, text: string | RegExp): Promise<void> {
  await expect.poll(() => locator.innerText()).toMatch(text);
}

export async function expectState(row: Locator, state: string): Promise<void> {
  await expectText(row, new RegExp(`^${state}\\b`));
}

export async function chooseFromMenu(row: Locator, title: string): Promise<void> {
  const more = await button(row, 'More').boundingBox();
  await button(row, 'More').click();
  const menu = await row.page().getByRole('menu').boundingBox();
  const isClear = more && menu && (menu.y >= more.y + more.height || menu.y + menu.height <= more.y);
  expect(isClear, 'the menu leaves its button uncovered').toBe(true);
  await row.page().getByRole('menuitem', { name: title }).click();
}

/** Fills in the open dialog. An empty text is no limit. */
export async function enterLimit(page: Page, megabytesPerSecond: string): Promise<void> {
  const dialog = page.getByRole('dialog', { name: /^Speed limit/ });
  await dialog.getByRole('button', { name: 'Unit' }).click();
  await page.getByRole('option', { name: 'MB/s' }).click();
  await dialog.getByLabel('At most').fill(megabytesPerSecond);
  await button(dialog, 'Set limit').click();
  await dialog.waitFor({ state: 'hidden' });
}

/** Stands in for the desktop, with another program in front. Returns what gives the titles so far. */
export async function watchNotifications(app: ElectronApplication): Promise<() => Promise<string[]>> {
  const titles = await app.evaluateHandle(({ BrowserWindow, Notification }) => {
    const shown: string[] = [];
    BrowserWindow.getAllWindows()[0].isFocused = () => false;
    Notification.isSupported = () => true;
    Notification.prototype.show = function () {
      shown.push(this.title);
    };
    return shown;
  });
  return () => titles.jsonValue();
}

/** As the settings dialog does. */
export async function changeSettings(page: Page, change: Partial<Settings>): Promise<void> {
  const reply = await page.evaluate((parts) => window.wherry.invoke('settings.change', parts), change);
  expect(reply).not.toHaveProperty('error');
}
