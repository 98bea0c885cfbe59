import { type DragEvent, type ReactNode, useState } from 'react';
import { JobDetails } from './job-details.tsx';
import { JOB_DRAG_TYPE, JobRow } from './job-row.tsx';
import { moveJob, useJobs } from './jobs.ts';
import { PanelList } from './panel-list.tsx';

/** The gap, counted from 0 before the first row, that the pointer is nearest to. */
function gapAt({ currentTarget, clientY }: DragEvent, index: number): number {
  const { top, height } = currentTarget.getBoundingClientRect();
  return clientY < top + height / 2 ? index : index + 1;
}

export function JobList(): ReactNode {
  const { jobs, page, newest } = useJobs();
  const [drop, setDrop] = useState<{ index: number; isAfter: boolean } | null>(null);
  return (
    <PanelList
      label="Transfers"
      rows={jobs}
      rowHeight={48}
      revealed={newest}
      expanded={page?.id}
      empty="No transfers. Drag files to the other pane, or select them and press F5."
      rowProps={({ state }, index) => ({
        'data-state': state,
        className: drop?.index === index ? (drop.isAfter ? 'drop-after' : 'drop-before') : undefined,
        onDragOver: (event) => {
          if (!event.dataTransfer.types.includes(JOB_DRAG_TYPE)) return;
          event.preventDefault();
          event.stopPropagation();
          setDrop({ index, isAfter: gapAt(event, index) > index });
        },
        onDragLeave: () => setDrop(null),
        onDrop: (event) => {
          setDrop(null);
          const id = event.dataTransfer.getData(JOB_DRAG_TYPE);
          const from = jobs.findIndex((job) => job.id === id);
          const gap = gapAt(event, index);
          if (from >= 0) moveJob(id, gap > from ? gap - 1 : gap);
        },
      })}
    >
      {(job) => (
        <>
          <JobRow job={job} isExpanded={page?.id === job.id} />
          {page?.id === job.id && <JobDetails job={job} page={page} />}
        </>
      )}
    </PanelList>
  );
}
