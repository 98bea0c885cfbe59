import { Fragment, type ReactNode } from 'react';
import { displayName } from '../../shared/names.ts';
import { Url } from '../../shared/url.ts';
import type { EntryType, UrlInfo } from '../../shared/url-info.ts';
import { formatCount, formatDate, formatExactSize, formatSize } from '../format.ts';
import type { Row } from '../pane/tab.ts';
import { FolderTotal } from './folder-total.tsx';

const TYPES: Readonly<Record<EntryType, string>> = {
  file: 'File',
  directory: 'Folder',
  link: 'Link',
  special: 'Socket, pipe or device',
};

function contentsText(infos: readonly UrlInfo[]): string {
  const folders = infos.filter(({ type }) => type === 'directory').length;
  const counts = [
    folders > 0 && formatCount(folders, 'folder'),
    folders < infos.length && formatCount(infos.length - folders, 'file'),
  ];
  return counts.filter(Boolean).join(', ');
}

function sizeOf(rows: readonly Row[]): ReactNode {
  const files = rows.map(({ info }) => info).filter(({ type }) => type === 'file');
  const folders = rows.filter(({ info }) => info.type === 'directory');
  const bytes = files.reduce((sum, { size }) => sum + (size ?? 0), 0);
  const isExact = files.every(({ size, sizeIsEstimate }) => size !== null && !sizeIsEstimate);
  if (folders.length > 0) return <FolderTotal folders={folders} start={{ bytes, files: files.length, isExact }} />;
  if (files.every(({ size }) => size === null)) return null;
  return isExact ? formatExactSize(bytes) : `About ${formatSize(bytes)}`;
}

/** What the chosen entries have in common. Whatever is not known is left out. */
export function Facts({ rows }: { readonly rows: readonly [Row, ...Row[]] }): ReactNode {
  const [{ folder, info }] = rows;
  const isOne = rows.length === 1;
  const shared = (key: 'owner' | 'group'): string | null =>
    rows.every((row) => row.info[key] === info[key]) ? info[key] : 'Mixed';
  const date = (time: number | null): string | null =>
    isOne && time !== null ? formatDate(time, info.timePrecision) : null;
  const facts: Record<string, ReactNode> = {
    Type: isOne ? TYPES[info.type] : contentsText(rows.map((row) => row.info)),
    'Leads to': isOne && info.target !== null && <bdi>{displayName(info.target)}</bdi>,
    Location: rows.every((row) => row.folder === folder) ? <bdi>{new Url(folder).displayText}</bdi> : 'Several',
    Size: sizeOf(rows),
    Modified: date(info.modified),
    Created: date(info.created),
    Owner: shared('owner'),
    Group: shared('group'),
  };
  return (
    <dl className="facts">
      {Object.entries(facts)
        .filter(([, value]) => value)
        .map(([term, value]) => (
          <Fragment key={term}>
            <dt>{term}</dt>
            <dd className="selectable">{value}</dd>
          </Fragment>
        ))}
    </dl>
  );
}
