import { type ReactNode, useState } from 'react';
import { placePath } from '../pane/places.ts';
import type { Side } from '../pane/tab.ts';
import { FormError } from '../ui/callout.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { Field } from '../ui/field.tsx';
import { FormButtons } from '../ui/form-buttons.tsx';
import { runAfterOverlay } from '../ui/menu.tsx';
import { Select } from '../ui/select.tsx';
import { queryOf, type SearchForm } from './search-form.ts';
import { startSearch } from './searches.ts';

interface SearchDialogProps {
  readonly root: string;
  readonly side: Side;
  readonly onClose: () => void;
}

const TYPES = [
  { value: 'any', label: 'Files and folders' },
  { value: 'file', label: 'Files' },
  { value: 'directory', label: 'Folders' },
] as const;

let lastForm: SearchForm = { name: '', type: 'any', minSize: '', maxSize: '', from: '', until: '' };

export function SearchDialog({ root, side, onClose }: SearchDialogProps): ReactNode {
  const [form, setForm] = useState(lastForm);
  const [error, setError] = useState<string | null>(null);
  const bound = <Key extends keyof SearchForm>(
    key: Key,
  ): { value: SearchForm[Key]; onChange: (value: SearchForm[Key]) => void } => ({
    value: form[key],
    onChange(value) {
      setForm({ ...form, [key]: value });
      setError(null);
    },
  });
  const submit = (): void => {
    const query = queryOf(form);
    if (typeof query === 'string') {
      setError(query);
      return;
    }
    lastForm = form;
    onClose();
    runAfterOverlay(null, () =>
      startSearch(side, root, query, form.name.trim() ? `Search: ${form.name.trim()}` : 'Search'),
    );
  };
  return (
    <Dialog
      title={`Search in ${placePath(root)}`}
      onClose={onClose}
      onSubmit={submit}
      footer={<FormButtons action="Search" onCancel={onClose} />}
    >
      <Field
        autoFocus
        label="Name"
        description="Part of a name, or patterns such as *.jpg; *.png"
        onFocus={({ target }) => (target as HTMLInputElement).select()}
        {...bound('name')}
      />
      <Select label="Look for" options={TYPES} {...bound('type')} />
      <div className="form-grid">
        <Field label="Size at least" placeholder="Such as 500 KB" {...bound('minSize')} />
        <Field label="Size at most" placeholder="Any" {...bound('maxSize')} />
        <Field label="Changed from" type="date" {...bound('from')} />
        <Field label="Changed until" type="date" {...bound('until')} />
      </div>
      <FormError error={error} />
    </Dialog>
  );
}
