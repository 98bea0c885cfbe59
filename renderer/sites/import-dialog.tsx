import { type ReactNode, useState } from 'react';
import { WherryError } from '../../shared/errors.ts';
import type { ImportOffer, ImportRemark, ImportReport } from '../../shared/saved-site.ts';
import { call } from '../bridge.ts';
import { formatCount } from '../format.ts';
import { Button } from '../ui/button.tsx';
import { Callout, FormError } from '../ui/callout.tsx';
import { Dialog, openDialog } from '../ui/dialog.tsx';
import { Field } from '../ui/field.tsx';
import { FormButtons } from '../ui/form-buttons.tsx';
import { useAction } from '../ui/use-action.ts';
import { PathField } from './path-field.tsx';
import { afterwardsOfferProtection } from './protection-dialog.tsx';
import { useFetched } from './use-fetched.ts';

const findOffers = (): Promise<ImportOffer[]> => call('sites.offers');

export function useOffers(): [offers: ImportOffer[] | null, refetch: () => void] {
  return useFetched(findOffers);
}

export function OfferList(props: {
  offers: readonly ImportOffer[];
  onImport: (offer: ImportOffer) => void;
}): ReactNode {
  return (
    <ul className="entry-list">
      {props.offers.map((offer) => {
        const title = `${formatCount(offer.count, 'site')} from ${offer.program}`;
        return (
          <li key={offer.path} className="entry-row">
            <div>
              <div>{title}</div>
              <div className="entry-detail truncated" title={offer.path}>
                {offer.path}
              </div>
            </div>
            <Button aria-label={`Import ${title}`} onPress={() => props.onImport(offer)}>
              Import
            </Button>
          </li>
        );
      })}
    </ul>
  );
}

function Remarks({ title, remarks }: { title: string; remarks: readonly ImportRemark[] }): ReactNode {
  if (remarks.length === 0) return null;
  const reasons = [...new Set(remarks.map(({ reason }) => reason))];
  return (
    <div className="remarks">
      <h3>{title}</h3>
      <ul className="entry-list selectable">
        {reasons.map((reason) => (
          <li key={reason}>
            {reason}
            <div className="entry-detail">
              {remarks.flatMap((remark) => (remark.reason === reason ? remark.name : [])).join(', ')}
            </div>
          </li>
        ))}
      </ul>
    </div>
  );
}

function ReportDialog({ report, close }: { report: ImportReport; close: () => void }): ReactNode {
  const { added, known, skipped, notes, isCharsetGuessed } = report;
  return (
    <Dialog
      title={added.length > 0 ? `Imported ${formatCount(added.length, 'site')}` : 'No new sites'}
      size="medium"
      onClose={close}
      footer={
        <Button autoFocus variant="primary" onPress={close}>
          Done
        </Button>
      }
    >
      {added.length > 0 && <p>{added.length === 1 ? 'It is' : 'They are'} in the sidebar.</p>}
      {known.length > 0 && <p>{formatCount(known.length, 'site was', 'sites were')} saved already.</p>}
      {isCharsetGuessed && added.length > 0 && (
        <Callout tone="warning">
          The file is not Unicode, and was read as Windows-1252. If names look wrong, remove the sites and import it
          again with its charset.
        </Callout>
      )}
      {skipped.length + notes.length > 0 && (
        // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
        <section className="report-details" aria-label="Details" tabIndex={0}>
          <Remarks title={`${formatCount(skipped.length, 'entry', 'entries')} could not be used`} remarks={skipped} />
          <Remarks title="Worth checking" remarks={notes} />
        </section>
      )}
    </Dialog>
  );
}

/** `onRead` is called when the file has been accepted, before the report shows. */
export function importFile(path: string, charset: string | null = null, onRead?: () => void): Promise<void> {
  return afterwardsOfferProtection(async () => {
    const report = await call('sites.import', { path, charset });
    onRead?.();
    await openDialog((close) => <ReportDialog report={report} close={() => close()} />);
  });
}

function ImportDialog({ close }: { close: () => void }): ReactNode {
  const [offers] = useOffers();
  const [path, setPath] = useState('');
  const [charset, setCharset] = useState('');
  const { error, run } = useAction();
  const take = (file: string): void =>
    run(async () => {
      if (file === '') throw new WherryError('invalidArgument', { message: 'Choose a file to import.' });
      await importFile(file, charset.trim() || null, close);
    });
  return (
    <Dialog
      title="Import sites"
      size="medium"
      onClose={close}
      onSubmit={() => take(path.trim())}
      footer={<FormButtons action="Import file" onCancel={close} />}
    >
      {offers && offers.length > 0 && <OfferList offers={offers} onImport={(offer) => take(offer.path)} />}
      <PathField
        label="File"
        autoFocus
        description="FileZilla’s sitemanager.xml, WinSCP.ini, a Cyberduck .duck file or a folder of them, or ssh’s config."
        value={path}
        onChange={setPath}
      />
      <Field
        label="Charset"
        placeholder="Found from the file"
        description="Only for an old file that is not Unicode, such as cp1251 or gbk."
        value={charset}
        onChange={setCharset}
      />
      <FormError error={error} />
    </Dialog>
  );
}

export function openImportDialog(): Promise<undefined> {
  return openDialog((close) => <ImportDialog close={() => close()} />);
}
