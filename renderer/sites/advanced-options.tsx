import { ChevronRight } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button, Disclosure, DisclosurePanel, Heading } from 'react-aria-components';
import { SITE_PROTOCOLS } from '../../shared/site-protocols.ts';
import { useSettings } from '../settings/store.ts';
import { Checkbox } from '../ui/checkbox.tsx';
import { Field } from '../ui/field.tsx';
import { Select } from '../ui/select.tsx';
import type { TypedOptions } from './option-texts.ts';
import { PathField } from './path-field.tsx';
import { ProxyField } from './proxy-field.tsx';

type Switch = { [Name in keyof TypedOptions]: TypedOptions[Name] extends boolean ? Name : never }[keyof TypedOptions];

const SWITCHES: readonly (readonly [name: Switch, family: string | null, label: string])[] = [
  ['pipelining', null, 'Send requests without waiting for earlier answers'],
  ['ftpAscii', 'ftp', 'Transfer files as text, converting line ends'],
  ['ftpTrustPasvAddress', 'ftp', 'Use the address that the server names for passive mode'],
  ['ftpServerToServer', 'ftp', 'Copy straight between FTP servers (FXP)'],
  ['insecureRedirects', 'web', 'Follow redirects from HTTPS to HTTP'],
];
const FTP_MODES = [
  { value: 'passive', label: 'Passive' },
  { value: 'active', label: 'Active' },
] as const;
const TLS_VERSIONS = [
  { value: 'TLSv1.3', label: 'TLS 1.3' },
  { value: 'TLSv1.2', label: 'TLS 1.2' },
] as const;

interface AdvancedOptionsProps {
  readonly protocol: string;
  readonly options: TypedOptions;
  readonly onChange: (options: TypedOptions) => void;
}

/** Folded away, and only those that the protocol reads. */
export function AdvancedOptions({ protocol, options, onChange }: AdvancedOptionsProps): ReactNode {
  const settings = useSettings();
  const known = SITE_PROTOCOLS.get(protocol);
  const family = known?.family;
  const usesTls = known?.usesTls || (protocol === 'ftp' && options.ftpTryTls);
  const bind = <Name extends keyof TypedOptions>(
    name: Name,
  ): { value: TypedOptions[Name]; onChange: (value: TypedOptions[Name]) => void } => ({
    value: options[name],
    onChange: (value) => onChange({ ...options, [name]: value }),
  });
  return (
    <Disclosure className="advanced">
      <Heading>
        <Button slot="trigger" className="advanced-trigger">
          <ChevronRight size={14} aria-hidden />
          Advanced
        </Button>
      </Heading>
      <DisclosurePanel>
        <div className="form-grid">
          <Field
            label="Connections"
            inputMode="numeric"
            placeholder={`${settings.connections}, as in Settings`}
            {...bind('connections')}
          />
          <Field
            label="Time-out in seconds"
            inputMode="numeric"
            placeholder={`${settings.timeout}, as in Settings`}
            {...bind('timeout')}
          />
          <Field label="Charset of names" placeholder="UTF-8" {...bind('charset')} />
          {family !== 'ssh' && (
            <Field label="Server’s time zone" placeholder="Such as Europe/Paris or +02:00" {...bind('timeZone')} />
          )}
          <ProxyField placeholder="As in Settings" {...bind('proxy')} />
          {family === 'ftp' && <Select label="Data connections" options={FTP_MODES} {...bind('ftpMode')} />}
          {usesTls && <Select label="Newest TLS version" options={TLS_VERSIONS} {...bind('maxTlsVersion')} />}
          {usesTls && (
            <PathField
              label="Certificate authorities file"
              className="whole"
              placeholder="Only the usual authorities"
              {...bind('ca')}
            />
          )}
          {family === 'ssh' && (
            <PathField
              label="Known hosts file"
              className="whole"
              placeholder="~/.ssh/known_hosts"
              {...bind('knownHosts')}
            />
          )}
          <div className="whole checkbox-list">
            {protocol === 'ftp' && (
              <Checkbox isSelected={options.ftpTryTls} onChange={bind('ftpTryTls').onChange}>
                Encrypt if the server offers TLS
              </Checkbox>
            )}
            {SWITCHES.filter(([, only]) => only === null || only === family).map(([name, , label]) => (
              <Checkbox key={name} isSelected={options[name]} onChange={bind(name).onChange}>
                {label}
              </Checkbox>
            ))}
          </div>
        </div>
      </DisclosurePanel>
    </Disclosure>
  );
}
