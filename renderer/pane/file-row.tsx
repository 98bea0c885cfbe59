// biome-ignore-all lint/a11y/useSemanticElements: rows of a table cannot be placed freely, as virtual ones must be
// biome-ignore-all lint/a11y/useFocusableInteractive: the grid keeps the focus, and names its active row
import { ChevronDown, ChevronRight, CircleAlert, LoaderCircle } from 'lucide-react';
import { memo, type ReactNode } from 'react';
import { describeError } from '../../shared/errors.ts';
import type { ColumnName } from '../../shared/ipc/panes.ts';
import { formatPermissions } from '../../shared/permission-text.ts';
import { Url } from '../../shared/url.ts';
import { opensAsFolder } from '../../shared/url-info.ts';
import { dropTarget } from '../drag/drop-target.ts';
import { formatCount, formatDate, formatName, formatShortDate, formatSize } from '../format.ts';
import { type Column, LEAST_FULL_DATE_WIDTH } from './columns.ts';
import { FileIcon } from './file-icon.tsx';
import { useFolderSizes } from './folder-sizes.ts';
import { type Listing, refreshFolder, useListings } from './listings.ts';
import type { RowMark } from './row-marks.ts';
import { type Row, rowUrl, type Side } from './tab.ts';
import { ROW_HEIGHT } from './viewport.ts';

interface FileRowProps {
  readonly side: Side;
  readonly row: Row;
  readonly index: number;
  readonly depth: number;
  readonly position: number;
  readonly siblings: number;
  readonly columns: readonly Column[];
  /** The row's URL, while it is expanded. */
  readonly openFolder: string | null;
  /** Among results, the folder that was searched. */
  readonly resultsRoot: string | null;
  readonly mark: RowMark | null;
  readonly isSelected: boolean;
  readonly isCursor: boolean;
}

const INDENT = 18;

export function rowElementId(side: Side, { id }: Row): string {
  return `row-${side}-${id}`;
}

export const FileRow = memo(function FileRow(props: FileRowProps): ReactNode {
  const { side, row, index, depth, columns, openFolder, resultsRoot, mark } = props;
  const { info } = row;
  const inner = useListings((listings) => (openFolder === null ? undefined : listings[openFolder]));
  const isFolder = opensAsFolder(info);
  const canExpand = isFolder && resultsRoot === null;
  const name = formatName(info.name);
  const Twisty = inner?.state === 'loading' ? LoaderCircle : openFolder === null ? ChevronRight : ChevronDown;
  return (
    <div
      id={rowElementId(side, row)}
      className="file-row"
      role="row"
      aria-rowindex={index + 2}
      aria-level={depth + 1}
      aria-posinset={props.position}
      aria-setsize={props.siblings}
      aria-selected={props.isSelected}
      aria-expanded={canExpand ? openFolder !== null : undefined}
      data-index={index}
      data-cursor={props.isCursor || undefined}
      style={{ top: index * ROW_HEIGHT }}
      {...dropTarget(isFolder ? rowUrl(row) : depth > 0 ? row.folder : null)}
    >
      <div role="gridcell" data-column="name" style={{ paddingLeft: `min(${depth * INDENT}px, 30cqw)` }}>
        <span className={canExpand ? 'twisty' : 'no-twisty'}>
          {canExpand && <Twisty size={13} className={Twisty === LoaderCircle ? 'spinning' : undefined} aria-hidden />}
        </span>
        <FileIcon info={info} />
        <bdi className="file-name truncated" title={name}>
          {name}
        </bdi>
        {info.target !== null && <bdi className="row-note truncated">→ {formatName(info.target)}</bdi>}
        {resultsRoot !== null && <bdi className="row-note truncated">{pathBelow(resultsRoot, row.folder)}</bdi>}
        {inner && openFolder !== null && <FolderNote folder={openFolder} listing={inner} />}
        {mark && (
          <span className="tag row-mark" data-tone={mark.tone}>
            {mark.icon && <mark.icon size={11} aria-hidden />}
            {mark.label}
          </span>
        )}
      </div>
      {columns.map((column) => (
        <div key={column.name} role="gridcell" className="truncated" data-column={column.name}>
          {CELLS[column.name](row, column.width)}
        </div>
      ))}
    </div>
  );
});

const CELLS: Readonly<Record<ColumnName, (row: Row, width: number) => ReactNode>> = {
  size: ({ id, info }) => {
    if (opensAsFolder(info)) return <MeasuredSize id={id} />;
    if (info.size === null) return null;
    if (info.sizeIsEstimate) return `~${formatSize(info.size)}`;
    return <span title={formatCount(info.size, 'byte')}>{formatSize(info.size)}</span>;
  },
  modified: ({ info: { modified, timePrecision } }, width) => {
    if (modified === null) return null;
    const full = formatDate(modified, timePrecision);
    return width < LEAST_FULL_DATE_WIDTH ? <span title={full}>{formatShortDate(modified, timePrecision)}</span> : full;
  },
  permissions: ({ info }) => info.permissions !== null && formatPermissions(info.permissions),
  owner: ({ info }) => formatName([info.owner, info.group].filter(Boolean).join(':')),
};

function MeasuredSize({ id }: { readonly id: number }): ReactNode {
  const size = useFolderSizes((sizes) => sizes.get(id)?.size);
  if (size === undefined) return null;
  if (size === null) return <LoaderCircle size={11} className="spinning" role="img" aria-label="Measuring" />;
  return <span title={formatCount(size.files, 'file')}>{`${size.isExact ? '' : '~'}${formatSize(size.bytes)}`}</span>;
}

/** Why an expanded folder shows no rows, or not all of them. */
function FolderNote({ folder, listing }: { readonly folder: string; readonly listing: Listing }): ReactNode {
  const { state, error, rows, problemCount } = listing;
  const unused = problemCount > 0 && `${formatCount(problemCount, 'entry', 'entries')} could not be used.`;
  const problem = error ? describeError(error) : unused;
  if (!problem) return state === 'done' && rows.length === 0 && <span className="row-note">empty</span>;
  return (
    <span className="row-problem" role="alert" title={problem}>
      <CircleAlert size={13} aria-hidden />
      <span className="truncated">{problem}</span>
      {error && (
        <button type="button" className="row-retry" tabIndex={-1} onClick={() => refreshFolder(folder)}>
          Retry
        </button>
      )}
    </span>
  );
}

function pathBelow(root: string, folder: string): string {
  return formatName(new Url(folder).path.slice(new Url(root).path.length).replace(/^\//, ''));
}
