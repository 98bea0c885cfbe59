import { type ReactNode, useState } from 'react';
import { Dialog, openDialog } from '../ui/dialog.tsx';
import { Field } from '../ui/field.tsx';
import { FormButtons } from '../ui/form-buttons.tsx';
import { Select } from '../ui/select.tsx';

const UNITS = { 'KB/s': 1e3, 'MB/s': 1e6 } as const;
type Unit = keyof typeof UNITS;
type Limit = number | null;

function LimitDialog(props: { title: string; limit: Limit; close: (limit?: Limit) => void }): ReactNode {
  const { title, limit, close } = props;
  const [unit, setUnit] = useState<Unit>(limit !== null && limit < UNITS['MB/s'] ? 'KB/s' : 'MB/s');
  const [text, setText] = useState(limit === null ? '' : String(limit / UNITS[unit]));
  const [error, setError] = useState<string | null>(null);
  const submit = (): void => {
    const typed = text.trim();
    // Three digits after a comma could be thousands as well as thousandths.
    const isNumber = /^(\d*\.?\d+|\d*,\d\d?)$/.test(typed);
    const bytes = Math.round(Number(typed.replace(',', '.')) * UNITS[unit]);
    if (typed === '') close(null);
    else if (isNumber && bytes >= UNITS['KB/s'] && Number.isSafeInteger(bytes)) close(bytes);
    else setError('Type a number such as 2.5, for 1 KB/s or more.');
  };
  return (
    <Dialog
      title={title}
      onClose={() => close()}
      onSubmit={submit}
      footer={<FormButtons action="Set limit" onCancel={() => close()} />}
    >
      <div className="limit-fields">
        <Field
          label="At most"
          autoFocus
          inputMode="decimal"
          placeholder="No limit"
          description="Leave it empty for no limit. It applies at once."
          value={text}
          error={error}
          onFocus={({ target }) => target.select()}
          onChange={(value) => {
            setText(value);
            setError(null);
          }}
        />
        <Select
          label="Unit"
          value={unit}
          onChange={setUnit}
          options={(Object.keys(UNITS) as Unit[]).map((value) => ({ value, label: value }))}
        />
      </div>
    </Dialog>
  );
}

/** Bytes a second; null for no limit; undefined if the user cancelled. */
export function askForLimit(title: string, limit: Limit): Promise<Limit | undefined> {
  return openDialog<Limit>((close) => <LimitDialog title={title} limit={limit} close={close} />);
}
