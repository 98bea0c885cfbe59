import { CircleAlert, CircleCheck, Info, LoaderCircle, type LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { describeError, type ErrorData } from '../../shared/errors.ts';
import { formatCount } from '../format.ts';
import { placePath } from '../pane/places.ts';
import { Button } from '../ui/button.tsx';
import { Callout } from '../ui/callout.tsx';
import type { EditedPlan } from './edited-plan.ts';
import { PlanTree } from './plan-tree.tsx';
import type { Planning } from './use-plan.ts';

const MOST_PROBLEMS = 3;

interface PlanViewProps {
  readonly planning: Planning;
  readonly onEdit: (edited: EditedPlan) => void;
  readonly onRetry: () => void;
}

function Message({
  icon: Icon,
  title,
  children,
}: {
  icon: LucideIcon;
  title: string;
  children?: ReactNode;
}): ReactNode {
  return (
    <div className="plan plan-message">
      <Icon size={28} strokeWidth={1.5} className={Icon === LoaderCircle ? 'spinning' : undefined} aria-hidden />
      <p role="status">
        <b>{title}</b>
      </p>
      {children}
    </div>
  );
}

function problemText(error: ErrorData): string {
  return error.url ? `${placePath(error.url)}: ${describeError(error)}` : describeError(error);
}

function Remarks({ edited }: { readonly edited: EditedPlan }): ReactNode {
  const { problems, notes, missing } = edited.plan;
  const { undecidedCount } = edited;
  const lines = [
    ...problems.slice(0, MOST_PROBLEMS).map(problemText),
    problems.length > MOST_PROBLEMS && `And ${formatCount(problems.length - MOST_PROBLEMS, 'more problem')}.`,
    ...notes,
    missing && `The ${missing} folder is not there, and will be made.`,
    undecidedCount > 0 &&
      `Neither side is newer for ${formatCount(undecidedCount, 'differing file')}. Click “Choose” to give one a direction.`,
  ].filter((line) => typeof line === 'string');
  return (
    lines.length > 0 && (
      <Callout tone={problems.length + undecidedCount > 0 ? 'warning' : 'info'}>
        {[...new Set(lines)].map((line) => (
          <p key={line}>{line}</p>
        ))}
      </Callout>
    )
  );
}

export function PlanView({ planning, onEdit, onRetry }: PlanViewProps): ReactNode {
  if (planning.state === 'comparing') {
    return (
      <Message icon={LoaderCircle} title="Comparing…">
        <p className="muted">
          {planning.count > 0 ? `${formatCount(planning.count, 'name')} so far` : 'Nothing is changed yet.'}
        </p>
      </Message>
    );
  }
  if (planning.state === 'failed') {
    return (
      <Message icon={CircleAlert} title="No plan could be made">
        <p className="muted selectable">{problemText(planning.error)}</p>
        <Button onPress={onRetry}>Try again</Button>
      </Message>
    );
  }
  const { edited } = planning;
  const { entries, problems, ticket, missing } = edited.plan;
  return (
    <>
      <Remarks edited={edited} />
      {entries.length > 0 ? (
        <PlanTree key={ticket} edited={edited} onEdit={onEdit} />
      ) : (
        <Message
          icon={problems.length > 0 ? Info : CircleCheck}
          title={missing ? 'There are no files to copy' : 'Nothing to do'}
        />
      )}
    </>
  );
}
