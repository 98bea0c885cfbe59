import type { ReactNode } from 'react';
import type { PlanAction, Tally } from '../../shared/sync-plan.ts';
import { formatCount, formatSize } from '../format.ts';
import type { EditedPlan } from './edited-plan.ts';

const DEEDS: readonly (readonly [PlanAction, string])[] = [
  ['toRight', 'To the right'],
  ['toLeft', 'To the left'],
  ['deleteRight', 'Delete on the right'],
  ['deleteLeft', 'Delete on the left'],
];

export function tallyText({ files, folders, bytes }: Tally): string {
  const parts = [
    files > 0 && `${formatCount(files, 'file')} (${formatSize(bytes)})`,
    folders > 0 && formatCount(folders, 'folder'),
  ];
  return parts.filter(Boolean).join(' and ');
}

export function PlanTotalsLine({ edited }: { readonly edited: EditedPlan }): ReactNode {
  const { totals, newerReplacedCount } = edited;
  const deeds = DEEDS.filter(([action]) => tallyText(totals[action]) !== '');
  return (
    <p className="plan-totals" role="status">
      {deeds.length === 0 && 'Nothing is ticked.'}
      {deeds.map(([action, title]) => (
        <span key={action} data-action={action}>
          <b>{title}:</b> {tallyText(totals[action])}
        </span>
      ))}
      {newerReplacedCount > 0 && (
        <span className="plan-caution">Replaces {formatCount(newerReplacedCount, 'newer file')}</span>
      )}
    </p>
  );
}
