import { ChevronFirst, ChevronLast, ChevronLeft, ChevronRight } from 'lucide-react';
import { memo, type ReactNode, useEffect } from 'react';
import { describeError } from '../../shared/errors.ts';
import type { FilePage } from '../../shared/ipc/transfers.ts';
import { hasEnded } from '../../shared/job-summary.ts';
import type { FileSnapshot, FileState, JobSnapshot } from '../../shared/snapshots.ts';
import { Url } from '../../shared/url.ts';
import { call } from '../bridge.ts';
import { formatCount, formatNumber, formatSize } from '../format.ts';
import { attempt, notify } from '../shell/notices.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { Segments } from '../ui/segments.tsx';
import { endsOf, formatSizeOf } from './job-text.ts';
import { PAGE_SIZE, showFiles } from './jobs.ts';

const STATES: Readonly<Record<FileState, string>> = {
  waiting: 'Waiting',
  running: 'Under way',
  asking: 'Asking',
  retrying: 'Retrying',
  done: 'Done',
  skipped: 'Skipped',
  failed: 'Failed',
};

async function copyFailures(id: string): Promise<void> {
  const lines: string[] = [];
  for (let total = 1; lines.length < total; ) {
    const page = await call('transfers.files', { id, list: 'failures', offset: lines.length, count: 1000 });
    total = page.files.length > 0 ? page.total : 0;
    for (const { source, error } of page.files) {
      lines.push(`${new Url(source).displayText}\t${error ? describeError(error) : ''}`);
    }
  }
  await call('shell.copyText', lines.join('\n'));
  notify(`Copied the list of ${formatCount(lines.length, 'failure')}.`);
}

const FileLine = memo(function FileLine(props: { readonly file: FileSnapshot; readonly folder: string }): ReactNode {
  const { file, folder } = props;
  const { state, size, bytesDone, error } = file;
  const whole = new Url(file.source).displayText;
  const isPartial = bytesDone > 0 && state !== 'done' && state !== 'skipped';
  const amount = isPartial ? formatSizeOf(bytesDone, size ?? 0) : size !== null && formatSize(size);
  return (
    <tr data-state={state}>
      <td>{STATES[state]}</td>
      <td>
        <bdi>{whole.startsWith(folder) ? whole.slice(folder.length).replace(/^[/\\]/, '') || whole : whole}</bdi>
      </td>
      <td>{error ? describeError(error) : amount}</td>
    </tr>
  );
});

function Pager({ page }: { readonly page: FilePage }): ReactNode {
  const { offset, total } = page;
  const last = Math.max(0, Math.ceil(total / PAGE_SIZE) - 1) * PAGE_SIZE;
  // A retry shortens the list of failures.
  useEffect(() => {
    if (offset > last) showFiles({ ...page, offset: last });
  }, [page, offset, last]);
  if (last === 0) return null;
  const to = (wanted: number) => ({
    isDisabled: wanted === offset || wanted < 0 || wanted > last,
    onPress: () => showFiles({ ...page, offset: wanted }),
  });
  return (
    <div className="job-pager">
      <span>
        {formatNumber(offset + 1)}–{formatNumber(Math.min(total, offset + PAGE_SIZE))} of {formatNumber(total)}
      </span>
      <IconButton icon={ChevronFirst} label="First page" {...to(0)} />
      <IconButton icon={ChevronLeft} label="Previous page" {...to(offset - PAGE_SIZE)} />
      <IconButton icon={ChevronRight} label="Next page" {...to(offset + PAGE_SIZE)} />
      <IconButton icon={ChevronLast} label="Last page" {...to(last)} />
    </div>
  );
}

/** What an expanded job shows: its whole addresses, its notes, and a page of its files or of its failures. */
export function JobDetails({ job, page }: { readonly job: JobSnapshot; readonly page: FilePage }): ReactNode {
  const [from, to] = endsOf(job);
  const { id, filesFailed, notes, error } = job;
  const isFailures = page.list === 'failures';
  return (
    <div className="job-details">
      <div className="job-tools">
        <Segments
          label="Files to list"
          value={page.list}
          onChange={(list) => showFiles({ id, list, offset: 0 })}
          options={[
            { value: 'files', label: 'All files' },
            { value: 'failures', label: `Failed (${formatNumber(filesFailed)})` },
          ]}
        />
        {isFailures && page.total > 0 && (
          <Button size="small" onPress={() => attempt(() => copyFailures(id))}>
            Copy list
          </Button>
        )}
        <p className="selectable muted">
          From <bdi>{from.displayText}</bdi> to <bdi>{to.displayText}</bdi>
        </p>
        <Pager page={page} />
      </div>
      {error && filesFailed === 0 && <p className="panel-error selectable">{describeError(error)}</p>}
      {notes.map((note) => (
        <p key={note} className="panel-warning selectable">
          {note}
        </p>
      ))}
      {page.files.length === 0 ? (
        <p className="muted">
          {isFailures
            ? 'Nothing has failed.'
            : hasEnded(job)
              ? 'There are no files to list.'
              : 'No files have been reached yet.'}
        </p>
      ) : (
        <table className="job-files selectable" aria-label={isFailures ? 'Failed files' : 'Files'}>
          <tbody>
            {page.files.map((file, index) => (
              <FileLine key={index} file={file} folder={from.displayText} />
            ))}
          </tbody>
        </table>
      )}
    </div>
  );
}
