import { CircleAlert, File, FolderOpen, LoaderCircle, type LucideIcon, SearchX, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import { describeError, type ErrorData } from '../../shared/errors.ts';
import { displayName } from '../../shared/names.ts';
import { Url } from '../../shared/url.ts';
import { dropTarget } from '../drag/drop-target.ts';
import { shownFolder } from '../files/target.ts';
import { formatCount } from '../format.ts';
import { startTransfer } from '../transfers/start-transfer.ts';
import { Button } from '../ui/button.tsx';
import { supports, useAbilities } from './abilities.ts';
import { refreshFolder, stopListing } from './listings.ts';
import { canGoUp, editAddress, goUp, reveal } from './navigation.ts';
import { placeName } from './places.ts';
import { useSiteStatus } from './security.tsx';
import { otherSide, updateTab, useActiveTab, useWorkspace } from './store.ts';
import type { Tab } from './tab.ts';
import type { Tree } from './tree.ts';

interface ViewProps {
  readonly tab: Tab;
  readonly tree: Tree;
}

interface MessageProps {
  readonly kind: 'loading' | 'empty' | 'error';
  readonly icon: LucideIcon;
  readonly title: string;
  readonly text?: ReactNode;
  /** Where drops on it go. */
  readonly folder?: string | null;
  readonly children?: ReactNode;
}

function Message({ kind, icon: Icon, title, text, folder = null, children }: MessageProps): ReactNode {
  return (
    <div className="pane-message" data-kind={kind} {...dropTarget(folder)}>
      <Icon size={28} strokeWidth={1.5} className={kind === 'loading' ? 'spinning' : undefined} aria-hidden />
      <div key={kind} role={kind === 'error' ? 'alert' : undefined}>
        <h2>{title}</h2>
        {text && <p className="muted selectable">{text}</p>}
      </div>
      <div className="pane-message-actions">{children}</div>
    </div>
  );
}

/** What a pane says when it has no rows. */
export function PaneMessage({ tab, tree }: ViewProps): ReactNode {
  const { state, error } = tree.listing;
  const status = useSiteStatus(tab.url);
  if (tab.badAddress) {
    return (
      <Message
        kind="error"
        icon={CircleAlert}
        title="Could not open this address"
        text={describeError(tab.badAddress.error)}
      >
        <Button onPress={() => editAddress(tab.side)}>Edit the address</Button>
      </Message>
    );
  }
  const { url } = tab;
  if (tree.rows.length > 0 || url === null) return null;
  if (error) return <Failure tab={tab} url={url} error={error} />;
  if (state !== 'loading') return <Empty tab={tab} tree={tree} />;
  if (tab.results) return <Message kind="loading" icon={LoaderCircle} title="Searching…" />;
  const title = status?.state === 'connecting' ? `Connecting to ${new Url(url).host}…` : `Listing ${placeName(url)}…`;
  return (
    <Message kind="loading" icon={LoaderCircle} title={title}>
      <Button onPress={() => stopListing(url)}>Stop</Button>
    </Message>
  );
}

function Failure({
  tab,
  url,
  error,
}: {
  readonly tab: Tab;
  readonly url: string;
  readonly error: ErrorData;
}): ReactNode {
  const targetFolder = useActiveTab(otherSide(tab.side)).url;
  if (error.code === 'notADirectory') {
    return (
      <Message kind="error" icon={File} title={`${placeName(url)} is not a folder`} text={describeError(error)}>
        <Button onPress={() => reveal(url, tab.side)}>Show it in its folder</Button>
        {targetFolder !== null && (
          <Button onPress={() => startTransfer({ kind: 'copy', sources: [url], targetFolder })}>
            Copy it to the other pane
          </Button>
        )}
      </Message>
    );
  }
  const isAboutPath = error.code === 'notFound' || error.code === 'permissionDenied';
  const name = isAboutPath ? `“${placeName(url)}”` : new Url(url).host || placeName(url);
  return (
    <Message
      kind="error"
      icon={CircleAlert}
      title={`Could not open ${name}`}
      text={describeError(error)}
      folder={shownFolder(tab)}
    >
      {!tab.results && (
        <Button variant="primary" onPress={() => refreshFolder(url)}>
          Try again
        </Button>
      )}
      <Button onPress={() => editAddress(tab.side)}>Edit the address</Button>
      {isAboutPath && canGoUp(tab) && <Button onPress={() => goUp(tab)}>Go up</Button>}
    </Message>
  );
}

function Empty({ tab, tree }: ViewProps): ReactNode {
  useAbilities();
  const folder = shownFolder(tab);
  const shared = { kind: 'empty', folder } as const;
  if (tab.filter.trim() !== '') {
    return (
      <Message {...shared} icon={SearchX} title={`Nothing matches “${tab.filter}”`}>
        <Button onPress={() => updateTab(tab, { filter: '' })}>Clear the filter</Button>
      </Message>
    );
  }
  if (tab.results) return <Message {...shared} icon={SearchX} title="Nothing was found" />;
  if (tree.hiddenCount > 0) {
    return (
      <Message {...shared} icon={FolderOpen} title={`This folder has ${formatCount(tree.hiddenCount, 'hidden item')}`}>
        <Button onPress={() => useWorkspace.setState({ showsHidden: true })}>Show hidden files</Button>
      </Message>
    );
  }
  if (tree.listing.rows.length + tree.listing.problemCount > 0) {
    return <Message {...shared} icon={FolderOpen} title="Nothing to show here" />;
  }
  const text = supports(folder, 'put') && 'Drop files here to copy them in.';
  return <Message {...shared} icon={FolderOpen} title="This folder is empty" text={text} />;
}

/** Says that the rows on show are not the whole folder. */
export function ListingBar({ tab, tree }: ViewProps): ReactNode {
  const { error, problems, problemCount } = tree.listing;
  const { url } = tab;
  if (error && tree.rows.length > 0) {
    return (
      <div className="pane-bar" data-tone="warning" role="alert">
        <TriangleAlert size={15} aria-hidden />
        <p className="selectable">This list is not complete. {describeError(error)}</p>
        {url !== null && !tab.results && (
          <Button size="small" onPress={() => refreshFolder(url)}>
            Try again
          </Button>
        )}
      </div>
    );
  }
  if (problemCount === 0) return null;
  return (
    <div className="pane-bar" data-tone="warning" role="status">
      <TriangleAlert size={15} aria-hidden />
      <details>
        <summary>{formatCount(problemCount, 'entry', 'entries')} of this listing could not be used.</summary>
        <p className="selectable listing-problems">
          {problems.map(({ text, reason }) => `${displayName(text)} — ${reason}`).join('\n')}
        </p>
      </details>
    </div>
  );
}
