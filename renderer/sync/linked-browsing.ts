import { create } from 'zustand';
import { Url } from '../../shared/url.ts';
import { call } from '../bridge.ts';
import { commandsChanged } from '../commands/registry.ts';
import { navigate, onNavigate } from '../pane/navigation.ts';
import { folderKey, parentFolder } from '../pane/places.ts';
import { activeTab, onPanesChange, otherSide } from '../pane/store.ts';
import { SIDES, type Side } from '../pane/tab.ts';
import { notify, showError } from '../shell/notices.ts';
import { type Folders, paneFolders, pathBelow } from './pane-folders.ts';

interface LinkState {
  /** Two folders that stand for each other. Null while the panes are not linked. */
  readonly anchors: Folders | null;
  /** Where a pane could not follow. */
  readonly missing: { readonly side: Side; readonly url: string } | null;
}

export const useLink = create<LinkState>(() => ({ anchors: null, missing: null }));

let linkedTabs = '';
let lastMove = 0;
let isFollowing = false;

function shownTabs(): string {
  return SIDES.map((side) => activeTab(side).id).join();
}

export function setLinked(isLinked: boolean): void {
  lastMove++;
  linkedTabs = shownTabs();
  useLink.setState({ anchors: isLinked ? paneFolders() : null, missing: null });
  commandsChanged();
}

function unlink(reason: string): void {
  setLinked(false);
  notify(`The panes are no longer linked, because ${reason}.`);
}

/** The folder that lies to `otherAnchor` as `folder` does to `anchor`. */
function counterpart(folder: string, anchor: string | null, otherAnchor: string | null): string | null {
  if (anchor === null || otherAnchor === null) return null;
  const path = pathBelow(anchor, folder);
  if (path === null) return counterpart(folder, parentFolder(anchor), parentFolder(otherAnchor));
  const names = path.split('/').filter(Boolean).map(Url.decode);
  return folderKey(names.reduce((url, name) => url.child(name), new Url(otherAnchor)));
}

function moveTo(side: Side, url: string): void {
  useLink.setState({ missing: null });
  isFollowing = true;
  if (activeTab(side).url !== url) navigate(side, url);
  isFollowing = false;
}

async function follow(moved: Side, folder: string, anchors: Folders): Promise<void> {
  const side = otherSide(moved);
  const url = counterpart(folder, anchors[moved], anchors[side]);
  const move = ++lastMove;
  if (url === null) return unlink('the other pane cannot go the same way');
  const isAbove = pathBelow(url, activeTab(side).url ?? '') !== null;
  const isThere = isAbove || (await call('sync.isFolder', url));
  if (move !== lastMove) return;
  if (isThere) moveTo(side, url);
  else useLink.setState({ missing: { side, url } });
}

export async function makeMissingFolder(): Promise<void> {
  const { missing } = useLink.getState();
  if (!missing) return;
  await call('sync.makeFolders', missing.url);
  if (useLink.getState().missing === missing) moveTo(missing.side, missing.url);
}

export function followLink(): void {
  onNavigate((side, _from, to) => {
    const { anchors } = useLink.getState();
    if (anchors && !isFollowing) follow(side, to, anchors).catch(showError);
  });
  onPanesChange(() => {
    if (useLink.getState().anchors && shownTabs() !== linkedTabs) unlink('one of them shows another tab');
  });
}
