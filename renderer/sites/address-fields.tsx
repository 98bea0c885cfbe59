import type { ReactNode } from 'react';
import { WherryError } from '../../shared/errors.ts';
import { SITE_PROTOCOLS, spreadHost, type TypedAddress, urlOfAddress } from '../../shared/site-protocols.ts';
import type { Url } from '../../shared/url.ts';
import { Field } from '../ui/field.tsx';
import { Select } from '../ui/select.tsx';

export const NO_ADDRESS: TypedAddress = { protocol: 'ftp', host: '', port: '', user: '', password: '', path: '' };
const PROTOCOL_OPTIONS = [...SITE_PROTOCOLS].map(([value, { label }]) => ({ value, label }));
const USER_HINTS = { ftp: 'Anonymous', ssh: 'From ssh’s config', web: 'None' } as const;

/** Without the password. Throws a sentence that says what is wrong. */
export function checkedUrl(address: TypedAddress): Url {
  const url = urlOfAddress(address);
  const message = address.host.trim() === '' ? 'Type the server’s name or address.' : url.problem;
  if (message) throw new WherryError('invalidUrl', { message });
  return url;
}

interface AddressFieldsProps {
  readonly address: TypedAddress;
  readonly onChange: (address: TypedAddress) => void;
  readonly passwordHint: string;
  readonly autoFocus?: boolean;
}

/** Five cells of a `form-grid`. */
export function AddressFields({ address, onChange, passwordHint, autoFocus }: AddressFieldsProps): ReactNode {
  const known = SITE_PROTOCOLS.get(address.protocol);
  const options = known
    ? PROTOCOL_OPTIONS
    : [...PROTOCOL_OPTIONS, { value: address.protocol, label: address.protocol }];
  const bind = (name: keyof TypedAddress): { value: string; onChange: (value: string) => void } => ({
    value: address[name],
    onChange: (value) => onChange({ ...address, [name]: value }),
  });
  const changeHost = (host: string): void => {
    const isPasted = host.length > address.host.length + 1;
    onChange(isPasted ? spreadHost({ ...address, host }) : { ...address, host });
  };
  return (
    <>
      <Field
        label="Server"
        className="whole"
        placeholder="ftp.example.org, or a whole URL"
        spellCheck="false"
        autoFocus={autoFocus}
        value={address.host}
        onChange={changeHost}
        onBlur={() => onChange(spreadHost(address))}
      />
      <Select label="Protocol" className="two-thirds" options={options} {...bind('protocol')} />
      <Field
        label="Port"
        className="third"
        inputMode="numeric"
        placeholder={known?.port.toString()}
        {...bind('port')}
      />
      <Field label="User name" spellCheck="false" placeholder={known && USER_HINTS[known.family]} {...bind('user')} />
      <Field label="Password" type="password" placeholder={passwordHint} {...bind('password')} />
    </>
  );
}
