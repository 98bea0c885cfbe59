import { type ReactNode, useEffect, useRef, useState } from 'react';
import type { EditedSite } from '../../shared/ipc/sites.ts';
import { type ConnectionTest, type SiteDraft, tidyFolder } from '../../shared/saved-site.ts';
import { addressOfUrl, SITE_PROTOCOLS, spreadHost, type TypedAddress } from '../../shared/site-protocols.ts';
import { Url } from '../../shared/url.ts';
import { call } from '../bridge.ts';
import type { Side } from '../pane/tab.ts';
import { announce, showError } from '../shell/notices.ts';
import { Button } from '../ui/button.tsx';
import { FormError } from '../ui/callout.tsx';
import { Checkbox } from '../ui/checkbox.tsx';
import { Dialog, openDialog } from '../ui/dialog.tsx';
import { Field } from '../ui/field.tsx';
import { FormButtons } from '../ui/form-buttons.tsx';
import { useAction } from '../ui/use-action.ts';
import { AddressFields, checkedUrl, NO_ADDRESS } from './address-fields.tsx';
import { AdvancedOptions } from './advanced-options.tsx';
import { openSite } from './open-site.ts';
import { parseOptions, type TypedOptions, typedOptions } from './option-texts.ts';
import { PathField } from './path-field.tsx';
import { type KnownSite, siteAt, useSites } from './store.ts';
import { TestReport } from './test-report.tsx';

export interface EditorStart {
  /** The site to change. Without it, a new one is made. */
  readonly site?: KnownSite;
  /** What a new site starts from. */
  readonly draft?: SiteDraft;
  readonly address?: TypedAddress;
  /** The pane in which the site opens once it is saved. */
  readonly side?: Side;
}

interface Form {
  readonly name: string;
  readonly folder: string;
  readonly address: TypedAddress;
  readonly localFolder: string;
  readonly note: string;
  readonly options: TypedOptions;
  /** The origin of a password that Wherry knows and that the site can keep. */
  readonly knownPassword: string | null;
  readonly keepsPassword: boolean;
}

export function newDraft(url = '', folder = ''): SiteDraft {
  return { name: '', folder, url, localFolder: null, options: {}, note: '' };
}

export function freeSiteName(wish: string, folder = ''): string {
  const taken = new Set(useSites.getState().sites.flatMap((site) => (site.folder === folder ? site.name : [])));
  let name = wish;
  for (let number = 2; taken.has(name); number++) name = `${wish} (${number})`;
  return name;
}

function formOf({ site, draft = site ?? newDraft(), address }: EditorStart): Form {
  const { origin } = new Url(draft.url);
  const isKnown = siteAt(origin)?.hasPassword || (!site && useSites.getState().held.includes(origin));
  return {
    knownPassword: isKnown ? origin : null,
    name: draft.name,
    folder: draft.folder,
    address: address ?? (draft.url === '' ? NO_ADDRESS : { ...addressOfUrl(new Url(draft.url)), password: '' }),
    localFolder: draft.localFolder ?? '',
    note: draft.note,
    options: typedOptions(draft.options),
    keepsPassword: true,
  };
}

function editedSite(form: Form, id: string | null): EditedSite {
  const address = spreadHost(form.address);
  const url = checkedUrl(address);
  const folder = tidyFolder(form.folder);
  const draft = {
    name: form.name.trim() || freeSiteName(url.host, folder),
    folder,
    url: url.safeHref,
    localFolder: form.localFolder.trim() || null,
    options: parseOptions(form.options),
    note: form.note,
  };
  const { knownPassword: from, keepsPassword } = form;
  if (address.password !== '' || from === null) return { id, draft, password: address.password || null };
  // A new site must not take away the password of another with the same login.
  return { id, draft, password: keepsPassword ? { from } : id && '' };
}

function SiteEditor({ start, close }: { start: EditorStart; close: (id?: string) => void }): ReactNode {
  const { site, side } = start;
  const [form, setForm] = useState(() => formOf(start));
  const [test, setTest] = useState<ConnectionTest | 'running' | null>(null);
  const lastTest = useRef(0);
  const { error, run } = useAction();
  const { address, options } = form;
  useEffect(() => () => void call('sites.stopTest').catch(showError), []);

  const change = (part: Partial<Form>): void => {
    const next = { ...form, ...part };
    if (JSON.stringify(next) === JSON.stringify(form)) return;
    setForm(next);
    // The result would be of other values than those shown.
    if (!('address' in part || 'options' in part || 'keepsPassword' in part)) return;
    if (test === 'running') call('sites.stopTest').catch(showError);
    lastTest.current++;
    setTest(null);
  };
  const bind = (
    name: 'name' | 'folder' | 'localFolder' | 'note',
  ): { value: string; onChange: (text: string) => void } => ({
    value: form[name],
    onChange: (text) => change({ [name]: text }),
  });
  const startTest = async (): Promise<void> => {
    const testing = call('sites.test', editedSite(form, site?.id ?? null));
    const number = ++lastTest.current;
    setTest('running');
    // Saving stays possible while the test runs.
    testing.then(
      (result) => number === lastTest.current && setTest(result),
      (thrown: unknown) => {
        if (number !== lastTest.current) return;
        setTest(null);
        run(() => Promise.reject(thrown));
      },
    );
  };
  const save = async (): Promise<void> => {
    const saved = await call('sites.save', editedSite(form, site?.id ?? null));
    announce(`Saved ${saved.name}.`);
    close(saved.id);
  };

  return (
    <Dialog
      title={site ? `Edit ${site.name}` : 'New site'}
      size="medium"
      onClose={() => close()}
      onSubmit={() => run(save)}
      footer={
        <>
          <Button className="footer-start" onPress={() => run(startTest)}>
            Test connection
          </Button>
          <FormButtons action={side ? 'Save and connect' : 'Save'} onCancel={() => close()} />
        </>
      }
    >
      <div className="form-grid">
        <AddressFields
          autoFocus
          address={address}
          passwordHint={form.knownPassword && form.keepsPassword ? 'Known; type to replace it' : 'Asked for if needed'}
          onChange={(typed) => change({ address: typed })}
        />
        {form.knownPassword && address.password === '' && (
          <div className="whole">
            <Checkbox isSelected={form.keepsPassword} onChange={(keepsPassword) => change({ keepsPassword })}>
              {site ? 'Keep the saved password' : 'Save the password in use'}
            </Checkbox>
          </div>
        )}
        {SITE_PROTOCOLS.get(address.protocol)?.family === 'ssh' && (
          <PathField
            label="Key file"
            className="whole"
            placeholder="The agent’s keys and those in ~/.ssh"
            value={options.identity}
            onChange={(identity) => change({ options: { ...options, identity } })}
          />
        )}
        <Field label="Name" placeholder={address.host} {...bind('name')} />
        <Field label="Sidebar folder" placeholder="Such as Work/Clients" {...bind('folder')} />
        <Field
          label="Start folder on the server"
          placeholder="The login folder"
          value={address.path}
          onChange={(path) => change({ address: { ...address, path } })}
        />
        <PathField label="Local start folder" isFolder placeholder="None" {...bind('localFolder')} />
        <NoteField {...bind('note')} />
      </div>
      <AdvancedOptions protocol={address.protocol} options={options} onChange={(typed) => change({ options: typed })} />
      <TestReport test={test} />
      <FormError error={error} />
    </Dialog>
  );
}

/** Imported notes have several lines, which an input would join. */
function NoteField({ value, onChange }: { value: string; onChange: (text: string) => void }): ReactNode {
  return (
    <label className="field whole">
      <span className="field-label">Note</span>
      <textarea className="input note" value={value} onChange={({ target }) => onChange(target.value)} />
    </label>
  );
}

export async function editSite(start: EditorStart = {}): Promise<void> {
  const id = await openDialog<string>((close) => <SiteEditor start={start} close={close} />);
  const saved = useSites.getState().sites.find((site) => site.id === id);
  if (saved && start.side) await openSite(saved, { side: start.side });
}
