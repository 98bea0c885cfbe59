import type { ReactNode } from 'react';
import { exactSize, type UrlInfo } from '../../shared/url-info.ts';
import { formatDate, formatExactSize, formatSize } from '../format.ts';

export interface Version {
  readonly title: string;
  readonly place: string;
  readonly info: UrlInfo;
}

function sizeText(info: UrlInfo): string {
  if (info.type !== 'file') return { directory: 'Folder', link: 'Link', special: 'Special file' }[info.type];
  if (info.size === null) return 'Not known';
  if (info.sizeIsEstimate) return `About ${formatSize(info.size)}`;
  return formatExactSize(info.size);
}

function isLarger(one: UrlInfo, other: UrlInfo): boolean {
  const [size, otherSize] = [exactSize(one), exactSize(other)];
  return one.type === 'file' && other.type === 'file' && size !== null && otherSize !== null && size > otherSize;
}

function isNewer(one: UrlInfo, other: UrlInfo): boolean {
  if (one.modified === null || other.modified === null || one.timeZoneIsGuess || other.timeZoneIsGuess) return false;
  return one.modified - other.modified >= Math.max(1000, one.timePrecision, other.timePrecision);
}

/** Two files side by side, with the larger and the newer marked. */
export function VersionTable({ versions }: { readonly versions: readonly [Version, Version] }): ReactNode {
  return (
    <div className="versions">
      {versions.map(({ title, place, info }, index) => {
        const other = versions[index === 0 ? 1 : 0].info;
        return (
          <fieldset key={title} className="version">
            <legend>{title}</legend>
            <p className="muted selectable">
              <bdi>{place}</bdi>
            </p>
            <dl className="facts">
              <dt>Size</dt>
              <dd>
                {sizeText(info)} {isLarger(info, other) && <strong>· larger</strong>}
              </dd>
              <dt>Modified</dt>
              <dd>
                {info.modified === null ? 'Not known' : formatDate(info.modified, info.timePrecision)}{' '}
                {isNewer(info, other) && <strong>· newer</strong>}
              </dd>
            </dl>
          </fieldset>
        );
      })}
    </div>
  );
}
