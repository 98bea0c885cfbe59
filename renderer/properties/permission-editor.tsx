import { type ReactNode, useState } from 'react';
import { formatPermissions } from '../../shared/permission-text.ts';
import { Checkbox } from '../ui/checkbox.tsx';
import { Field } from '../ui/field.tsx';

/** A bit in neither mask differs between the entries, or is not known. */
export interface Bits {
  readonly set: number;
  readonly clear: number;
}

const ALL = 0o7777;
const RIGHTS: readonly (readonly [name: string, bit: number])[] = [
  ['Read', 4],
  ['Write', 2],
  ['Execute', 1],
];
const CLASSES: readonly (readonly [name: string, shift: number, special: string])[] = [
  ['Owner', 6, 'Set user ID'],
  ['Group', 3, 'Set group ID'],
  ['Others', 0, 'Sticky'],
];

/** What all these modes agree on. */
export function commonBits(modes: readonly (number | null)[]): Bits {
  return {
    set: modes.reduce<number>((bits, mode) => bits & (mode ?? 0), ALL),
    clear: modes.reduce<number>((bits, mode) => bits & ~(mode ?? ALL), ALL),
  };
}

function octalOf({ set, clear }: Bits): string {
  return ((set | clear) & 0o777) === 0o777 ? set.toString(8).padStart(3, '0') : '';
}

interface PermissionEditorProps {
  readonly initial: Bits;
  readonly isDisabled: boolean;
  /** Null while the typed number is not a mode. */
  readonly onChange: (bits: Bits | null) => void;
}

export function PermissionEditor({ initial, isDisabled, onChange }: PermissionEditorProps): ReactNode {
  const [bits, setBits] = useState(initial);
  const [octal, setOctal] = useState(octalOf(initial));
  const isValid = /^([0-7]{3,4})?$/.test(octal);
  const take = (next: Bits, text: string): void => {
    setBits(next);
    setOctal(text);
    onChange(next);
  };
  const type = (text: string): void => {
    const set = Number.parseInt(text, 8);
    if (/^[0-7]{3,4}$/.test(text)) take({ set, clear: ALL & ~set }, text);
    else {
      setOctal(text);
      onChange(text === '' ? bits : null);
    }
  };
  const box = (bit: number, label: string, text?: string): ReactNode => {
    const [isSet, isClear] = [(bits.set & bit) !== 0, (bits.clear & bit) !== 0];
    const toggle = (): void => {
      // A bit that began as mixed can go back to that.
      const wasMixed = ((initial.set | initial.clear) & bit) === 0;
      const willSet = !isSet && !(isClear && wasMixed);
      const next = { set: (bits.set & ~bit) | (willSet ? bit : 0), clear: (bits.clear & ~bit) | (isSet ? bit : 0) };
      take(next, octalOf(next));
    };
    return (
      <td key={bit}>
        <Checkbox
          aria-label={text ? undefined : label}
          isDisabled={isDisabled}
          isSelected={isSet}
          isIndeterminate={!isSet && !isClear}
          onChange={toggle}
        >
          {text}
        </Checkbox>
      </td>
    );
  };
  return (
    <div className="permission-editor">
      <table aria-label="Permissions">
        <thead>
          <tr>
            <td />
            {[...RIGHTS.map(([right]) => right), 'Special'].map((heading) => (
              <th key={heading} scope="col">
                {heading}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {CLASSES.map(([name, shift, special]) => (
            <tr key={name}>
              <th scope="row">{name}</th>
              {RIGHTS.map(([right, bit]) => box(bit << shift, `${name}: ${right.toLowerCase()}`))}
              {box(0o1000 << (shift / 3), special, special)}
            </tr>
          ))}
        </tbody>
      </table>
      <Field
        label="Octal"
        isDisabled={isDisabled}
        value={octal}
        onChange={type}
        placeholder="Mixed"
        description={isValid && octalOf(bits) !== '' && formatPermissions(bits.set)}
        error={isValid ? null : 'Three or four digits from 0 to 7.'}
      />
    </div>
  );
}
