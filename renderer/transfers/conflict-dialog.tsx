import { type ReactNode, useState } from 'react';
import { shortName } from '../../shared/job-summary.ts';
import { displayName } from '../../shared/names.ts';
import type { ConflictChoice } from '../../shared/questions.ts';
import { Url } from '../../shared/url.ts';
import { placePath } from '../pane/places.ts';
import { type OpenQuestion, useQuestion } from '../shell/questions.ts';
import { Button } from '../ui/button.tsx';
import { Checkbox } from '../ui/checkbox.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { act } from './jobs.ts';
import { VersionTable } from './version-table.tsx';

const ORDER: readonly ConflictChoice[] = ['skip', 'rename', 'newer', 'overwrite'];

function Conflict({ question, answer }: OpenQuestion<'conflict'>): ReactNode {
  const { jobId, reason, explanation, source, target, sourceUrl, targetUrl, choices, newName } = question;
  const [forAll, setForAll] = useState(false);
  const keepBoth = reason === 'badName' ? 'Use the new name' : 'Keep both';
  const labels = { skip: 'Skip', rename: keepBoth, newer: 'Overwrite if newer', overwrite: 'Overwrite' };
  const name = <bdi>{shortName(reason === 'exists' ? targetUrl : sourceUrl)}</bdi>;
  const problem = { exists: 'is already there', folded: 'clashes with another name', badName: 'needs another name' };
  const folderOf = (href: string): string => placePath(new Url(href).parent().safeHref);
  // Pausing withdraws the question and loses nothing: it comes again on resuming.
  const decideLater = (): void => act(jobId, 'pause');
  return (
    <Dialog
      role="alertdialog"
      size="medium"
      className="conflict"
      title={
        <>
          “{name}” {problem[reason]}
        </>
      }
      onClose={decideLater}
      footer={
        <>
          <Button className="footer-start" onPress={decideLater}>
            Decide later
          </Button>
          {ORDER.filter((choice) => choices.includes(choice)).map((choice) => (
            // The dialog may open under the user's typing, so the focus is on the choice that destroys nothing.
            <Button
              key={choice}
              autoFocus={choice === 'skip'}
              variant={choice === 'overwrite' ? 'danger' : 'plain'}
              onPress={() => answer({ choice, forAll })}
            >
              {labels[choice]}
            </Button>
          ))}
        </>
      }
    >
      {(reason !== 'exists' || !choices.includes('overwrite')) && <p>{explanation}</p>}
      {target && (
        <VersionTable
          versions={[
            { title: 'Incoming', place: folderOf(sourceUrl), info: source },
            { title: 'Already there', place: folderOf(targetUrl), info: target },
          ]}
        />
      )}
      {choices.includes('rename') && (
        <p className="muted">
          “{keepBoth}” saves it as <bdi>{displayName(newName)}</bdi>.
        </p>
      )}
      <Checkbox isSelected={forAll} onChange={setForAll}>
        Do this for all conflicts in this job
      </Checkbox>
    </Dialog>
  );
}

export function ConflictDialog(): ReactNode {
  const open = useQuestion('conflict');
  return open && <Conflict key={open.id} {...open} />;
}
