import { toWherryError, WherryError } from '../../shared/errors.ts';
import { Url } from '../../shared/url.ts';
import { resolveSiteAddress, takePassword } from '../sites/addresses.ts';
import { isOverlayOpen } from '../ui/dialog.tsx';
import { refreshFolder } from './listings.ts';
import { addressProblem, folderKey, parentFolder, parseAddress, withoutPassword } from './places.ts';
import { activeSide, activeTab, otherSide, panes, updateTab, useWorkspace } from './store.ts';
import { createTab, FRESH_VIEW, SIDES, type Side, type Tab } from './tab.ts';

type NavigationListener = (side: Side, from: string | null, to: string) => void;

const MOST_REMEMBERED = 100;
const listeners = new Set<NavigationListener>();

/** Hears of a tab going to another folder. Returns the function that stops listening. */
export function onNavigate(listener: NavigationListener): () => void {
  listeners.add(listener);
  return () => void listeners.delete(listener);
}

function go(tab: Tab, url: string, change: Partial<Tab>): void {
  // Going up puts the cursor on the folder that was left.
  const isUp = tab.url !== null && parentFolder(tab.url) === url;
  const wanted = isUp ? { folder: url, name: new Url(tab.url as string).baseName } : null;
  updateTab(tab, { ...FRESH_VIEW, url, wanted, ...change });
  if (tab.url === url) refreshFolder(url);
  else for (const listener of listeners) listener(tab.side, tab.url, url);
}

export function navigate(side: Side, folder: string): void {
  const tab = activeTab(side);
  const url = folderKey(folder);
  const isStep = tab.url !== null && tab.url !== url;
  go(tab, url, isStep ? { back: [...tab.back, tab.url as string].slice(-MOST_REMEMBERED), forward: [] } : {});
}

export function canGoBack({ back, badAddress }: Tab): boolean {
  return back.length > 0 || badAddress !== null;
}

export function canGoUp({ url, badAddress }: Tab): boolean {
  return url !== null && badAddress === null && parentFolder(url) !== null;
}

export function editAddress(side: Side): void {
  useWorkspace.setState({ activeSide: side });
  panes[side].setState({ isEditingAddress: true });
}

export function goBack(tab: Tab): void {
  const url = tab.back.at(-1);
  if (tab.badAddress) updateTab(tab, { badAddress: null });
  else if (url && tab.url) go(tab, url, { back: tab.back.slice(0, -1), forward: [tab.url, ...tab.forward] });
}

export function goForward(tab: Tab): void {
  const [url, ...forward] = tab.forward;
  if (url && tab.url) go(tab, url, { back: [...tab.back, tab.url], forward });
}

export function goUp(tab: Tab): void {
  const parent = tab.url && parentFolder(tab.url);
  if (parent) navigate(tab.side, parent);
}

/** Opens the folder that holds `url`, and selects it there. */
export function reveal(url: string, side: Side = activeSide()): void {
  const entry = new Url(url);
  const folder = folderKey(entry.parent());
  navigate(side, folder);
  if (entry.baseName.startsWith('.')) useWorkspace.setState({ showsHidden: true });
  updateTab(activeTab(side), { wanted: { folder, name: entry.baseName } });
  focusPane(side);
}

/** The URL, without a password, of anything that can be typed: a URL, a path, `~` or `@site`. */
async function resolveAddress(text: string, base: string | null): Promise<string> {
  const address = text.trim().startsWith('@') ? await resolveSiteAddress(text.trim()) : text;
  const url = parseAddress(address, base);
  const message = addressProblem(address, url);
  if (message) throw new WherryError('invalidUrl', { message });
  return url.isLocalFile ? url.safeHref : takePassword(url);
}

/** Opens whatever was typed. What cannot be opened is explained in the pane. */
export async function openAddress(text: string, side: Side = activeSide()): Promise<void> {
  const tab = activeTab(side);
  try {
    navigate(side, await resolveAddress(text, tab.url));
  } catch (thrown) {
    updateTab(tab, { badAddress: { text: withoutPassword(text), error: toWherryError(thrown).toJSON() } });
  }
}

/** Null opens the connect form. */
export function openTab(side: Side, url: string | null): Tab {
  const { tabs, activeId } = panes[side].getState();
  const tab = createTab(side, url && folderKey(url), activeTab(side).sort);
  const at = tabs.findIndex(({ id }) => id === activeId) + 1;
  panes[side].setState({ tabs: tabs.toSpliced(at, 0, tab), activeId: tab.id });
  focusPane(side);
  return tab;
}

export function showTab({ side, id }: Tab): void {
  panes[side].setState({ activeId: id });
}

export function stepTab(side: Side, step: 1 | -1): void {
  const { tabs, activeId } = panes[side].getState();
  showTab(tabs.at((tabs.findIndex(({ id }) => id === activeId) + step) % tabs.length) as Tab);
}

/** Closing a pane's last tab leaves the connect form. */
export function closeTab({ side, id }: Tab): void {
  const { tabs, activeId } = panes[side].getState();
  const rest = tabs.length > 1 ? tabs.filter((tab) => tab.id !== id) : [createTab(side, null)];
  const neighbour = rest[Math.max(0, tabs.findIndex((tab) => tab.id === id) - 1)] as Tab;
  panes[side].setState({ tabs: rest, activeId: activeId === id ? neighbour.id : activeId });
  focusPane(side);
}

export function swapPanes(): void {
  const states = { left: panes.left.getState(), right: panes.right.getState() };
  for (const side of SIDES) {
    const { tabs, activeId } = states[otherSide(side)];
    panes[side].setState({ tabs: tabs.map((tab) => ({ ...tab, side })), activeId });
  }
  focusPane();
}

/** Makes a pane the active one, and gives the focus to its rows or its form once they are drawn. */
export function focusPane(side: Side = activeSide()): void {
  useWorkspace.setState({ activeSide: side });
  const focus = (): void => {
    const body = document.querySelector(`[data-side="${side}"] .pane-body`);
    const isBusy = isOverlayOpen() || panes[side].getState().isEditingAddress;
    if (isBusy || activeSide() !== side) return;
    const target = body?.querySelector<HTMLElement>('.file-grid') ?? body?.querySelector('input');
    if (!body?.querySelector('form:focus-within')) target?.focus();
  };
  focus();
  setTimeout(focus);
}

/** The first two go to the left and the right pane, and any others to further tabs. */
export async function openArguments(addresses: readonly string[]): Promise<void> {
  for (const [index, address] of addresses.entries()) {
    const side = index === 0 ? 'left' : 'right';
    const url = await resolveAddress(address, null).then(folderKey, () => null);
    const open = panes[side].getState().tabs.find((tab) => tab.url === url && !tab.results);
    if (open) showTab(open);
    else if (activeTab(side).url !== null) openTab(side, null);
    if (url === null) await openAddress(address, side);
    else if (!open) navigate(side, url);
  }
  if (addresses.length > 0) focusPane('left');
}
