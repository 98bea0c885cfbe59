import {
  ArrowLeft,
  ArrowRight,
  Check,
  ChevronDown,
  ChevronRight,
  CircleHelp,
  type LucideIcon,
  Minus,
  Trash2,
} from 'lucide-react';
import type { ReactNode } from 'react';
import {
  isDeletion,
  isFolderEntry,
  type PlanAction,
  type PlanEntry,
  targetSide,
  type Version,
} from '../../shared/sync-plan.ts';
import { UrlInfo } from '../../shared/url-info.ts';
import { formatCount, formatDate, formatName, formatSize } from '../format.ts';
import { FileIcon } from '../pane/file-icon.tsx';
import type { EditedPlan } from './edited-plan.ts';

export const ROW_HEIGHT = 28;
const INDENT = 18;
const ICONS: Readonly<Record<PlanAction, LucideIcon>> = {
  toRight: ArrowRight,
  toLeft: ArrowLeft,
  deleteLeft: Trash2,
  deleteRight: Trash2,
};

interface PlanRowProps {
  readonly edited: EditedPlan;
  readonly index: number;
  readonly top: number;
  readonly isCursor: boolean;
  /** Null for a row with nothing below it. */
  readonly isOpen: boolean | null;
}

export function planRowId(index: number): string {
  return `plan-row-${index}`;
}

function verbOf(entry: PlanEntry, action: PlanAction): string {
  if (isDeletion(action)) return 'Delete';
  return isFolderEntry(entry) ? 'Create' : entry[targetSide(action)] ? 'Replace' : 'Copy';
}

function versionText(version: Version | null): string {
  if (!version) return '';
  if (version.type !== 'file') return version.type === 'link' ? 'Link' : 'Folder';
  return [version.size !== null && formatSize(version.size), version.modified !== null && formatDate(version.modified)]
    .filter(Boolean)
    .join(' · ');
}

/** The tree takes the clicks, and tells its parts by `data-part`. */
export function PlanRow({ edited, index, top, isCursor, isOpen }: PlanRowProps): ReactNode {
  const entry = edited.plan.entries[index] as PlanEntry;
  const { path, depth, left, right, difference } = entry;
  const name = path.slice(path.lastIndexOf('/') + 1);
  const action = edited.choices[index] ?? edited.actions[index] ?? null;
  const isFolder = isFolderEntry(entry);
  const { offered, chosen, files, bytes } = edited.shareOf(index);
  const ticked = chosen === 0 ? false : chosen === offered || 'mixed';
  const Tick = ticked === 'mixed' ? Minus : Check;
  const Twisty = isOpen ? ChevronDown : ChevronRight;
  const Icon = action ? ICONS[action] : CircleHelp;
  const verb = action ? verbOf(entry, action) : !isFolder && 'Choose';
  const contents = isFolder && files > 0 && `${formatCount(files, 'file')}, ${formatSize(bytes)}`;
  const deed = action ? `${verb} on the ${targetSide(action)}` : 'Neither is newer';
  const sideCell = (side: 'left' | 'right'): ReactNode => (
    <span
      className="plan-version truncated"
      data-side={side}
      data-newer={difference === `${side}Newer` || undefined}
      data-goes={(isDeletion(edited.choices[index] ?? null) && entry[side] !== null) || undefined}
    >
      {entry[side] && <span className="visually-hidden">{side}: </span>}
      {versionText(entry[side])}
    </span>
  );
  return (
    // biome-ignore lint/a11y/useFocusableInteractive: the tree keeps the focus, and names its active row
    <div
      id={planRowId(index)}
      className="plan-row"
      role="treeitem"
      aria-level={depth + 1}
      aria-checked={ticked}
      aria-expanded={isOpen ?? undefined}
      data-index={index}
      data-cursor={isCursor || undefined}
      style={{ top, height: ROW_HEIGHT }}
    >
      <span className="plan-name" style={{ paddingLeft: `min(${depth * INDENT}px, 40%)` }}>
        <span className="tree-mark" data-part="twisty">
          {isOpen !== null && <Twisty size={13} aria-hidden />}
        </span>
        <span className="checkbox" data-part="tick" data-selected={ticked || undefined}>
          <span className="checkbox-box">
            <Tick size={12} strokeWidth={3} aria-hidden />
          </span>
        </span>
        <FileIcon info={new UrlInfo({ name, type: (left ?? right)?.type ?? 'file' })} />
        <bdi className="truncated" title={formatName(path)}>
          {formatName(name)}
        </bdi>
        {contents && <span className="plan-contents">{contents}</span>}
      </span>
      {sideCell('left')}
      <span>
        {verb && (
          <span
            className="plan-action"
            data-part="action"
            data-action={edited.choices[index] ?? (action ? 'off' : 'open')}
            title={entry.isFixed ? deed : `${deed}. Click to ${action ? 'reverse' : 'choose'}.`}
          >
            {(!action || targetSide(action) === 'left') && <Icon size={12} aria-hidden />}
            {verb}
            {action && <span className="visually-hidden"> on the {targetSide(action)}</span>}
            {action && targetSide(action) === 'right' && <Icon size={12} aria-hidden />}
          </span>
        )}
      </span>
      {sideCell('right')}
    </div>
  );
}
