import { type ReactNode, useRef, useState } from 'react';
import { Tab, TabList, TabPanel, Tabs } from 'react-aria-components';
import { describeError, toWherryError } from '../../shared/errors.ts';
import type { Settings } from '../../shared/settings.ts';
import { formatSpeed } from '../format.ts';
import { attempt, notify } from '../shell/notices.ts';
import { parseCount } from '../sites/option-texts.ts';
import { PathField } from '../sites/path-field.tsx';
import { ProxyField } from '../sites/proxy-field.tsx';
import { askForLimit } from '../transfers/limit-dialog.tsx';
import { Button } from '../ui/button.tsx';
import { Checkbox } from '../ui/checkbox.tsx';
import { Dialog, openDialog } from '../ui/dialog.tsx';
import { Field, type FieldProps } from '../ui/field.tsx';
import { Select } from '../ui/select.tsx';
import { PasswordSettings, TrustSettings } from './security-settings.tsx';
import { changeSettings, useSettings } from './store.ts';
import './settings.css';

type TextSetting = 'connections' | 'timeout' | 'proxy' | 'editorCommand';
type Texts = Partial<Record<TextSetting, string>>;

const THEMES = [
  { value: 'system', label: 'Follow the system' },
  { value: 'light', label: 'Light' },
  { value: 'dark', label: 'Dark' },
] as const;
const CONFLICTS = [
  { value: 'ask', label: 'Ask' },
  { value: 'overwrite', label: 'Overwrite' },
  { value: 'newer', label: 'Overwrite if newer' },
  { value: 'rename', label: 'Keep both' },
  { value: 'skip', label: 'Skip' },
] as const;

function set(change: Partial<Settings>): void {
  attempt(() => changeSettings(change));
}

interface TypedSettings {
  readonly bind: (
    name: TextSetting,
  ) => Pick<FieldProps, 'value' | 'error' | 'onBlur'> & { onChange: (text: string) => void };
  /** Saves what has been typed, and says whether all of it was valid. */
  readonly commit: () => Promise<boolean>;
}

/** A typed setting is saved when its field is left, and stays as typed while it is not valid. */
function useTypedSettings(settings: Settings): TypedSettings {
  const [typed, setTyped] = useState<Texts>({});
  const [errors, setErrors] = useState<Texts>({});
  const saving = useRef<Promise<unknown>>(Promise.resolve());
  const commitOne = async (name: TextSetting, text: string): Promise<boolean> => {
    try {
      const isCount = name === 'connections' || name === 'timeout';
      await changeSettings({ [name]: isCount ? parseCount(name, text) : text.trim() || null });
      setTyped((now) => (now[name] === text ? { ...now, [name]: undefined } : now));
      return true;
    } catch (thrown) {
      setErrors((now) => ({ ...now, [name]: describeError(toWherryError(thrown)) }));
      return false;
    }
  };
  const commit = async (): Promise<boolean> => {
    const pending = Object.entries(typed).filter(([, text]) => text !== undefined);
    const results = saving.current.then(() =>
      Promise.all(pending.map(([name, text]) => commitOne(name as TextSetting, text))),
    );
    saving.current = results;
    return (await results).every(Boolean);
  };
  const bind: TypedSettings['bind'] = (name) => ({
    value: typed[name] ?? String(settings[name] ?? ''),
    error: errors[name],
    onBlur: () => void commit(),
    onChange: (text) => {
      setTyped({ ...typed, [name]: text });
      setErrors({ ...errors, [name]: undefined });
    },
  });
  return { bind, commit };
}

function GeneralSettings({ settings, bind }: { settings: Settings; bind: TypedSettings['bind'] }): ReactNode {
  const { theme, onConflict, speedLimit, verify } = settings;
  const changeLimit = async (): Promise<void> => {
    const limit = await askForLimit('Speed limit for all transfers', speedLimit);
    if (limit !== undefined) await changeSettings({ speedLimit: limit });
  };
  return (
    <div className="form-grid">
      <Select label="Theme" options={THEMES} value={theme} onChange={(value) => set({ theme: value })} />
      <Select
        label="When a file exists"
        options={CONFLICTS}
        value={onConflict}
        onChange={(value) => set({ onConflict: value })}
      />
      <Field label="Connections per site" inputMode="numeric" {...bind('connections')} />
      <Field label="Time-out in seconds" inputMode="numeric" {...bind('timeout')} />
      <ProxyField placeholder="From the environment" {...bind('proxy')} />
      <PathField
        label="Editor"
        className="whole"
        placeholder="The system’s text editor"
        description="A program and its arguments. The file is added at the end."
        {...bind('editorCommand')}
      />
      <div className="whole entry-row">
        <span>Speed limit: {speedLimit === null ? 'none' : formatSpeed(speedLimit)}</span>
        <Button onPress={() => attempt(changeLimit)}>Change limit…</Button>
      </div>
      <div className="whole">
        <Checkbox isSelected={verify} onChange={(value) => set({ verify: value })}>
          Verify the contents of every copy, not only its size
        </Checkbox>
      </div>
    </div>
  );
}

function SettingsDialog({ close }: { close: () => void }): ReactNode {
  const settings = useSettings();
  const { bind, commit } = useTypedSettings(settings);
  const [page, setPage] = useState<string | number>('general');
  const finish = async (): Promise<void> => ((await commit()) ? close() : setPage('general'));
  const leave = async (): Promise<void> => {
    if (!(await commit())) notify('A setting that was not valid has been left as it was.', { tone: 'warning' });
    close();
  };
  const turnTo = (next: string | number): void => {
    // A field that goes with its page is never told that it lost the focus.
    void commit();
    setPage(next);
  };
  return (
    <Dialog
      title="Settings"
      size="medium"
      className="settings"
      onClose={() => void leave()}
      onSubmit={() => void finish()}
      footer={
        <>
          <span className="footer-start muted">Changes apply at once.</span>
          <Button type="submit" variant="primary">
            Done
          </Button>
        </>
      }
    >
      <Tabs className="settings-pages" selectedKey={page} onSelectionChange={turnTo}>
        <TabList className="settings-tabs" aria-label="Pages">
          <Tab id="general">General</Tab>
          <Tab id="passwords">Passwords</Tab>
          <Tab id="trust">Trusted servers</Tab>
        </TabList>
        <TabPanel id="general" className="settings-page">
          <GeneralSettings settings={settings} bind={bind} />
        </TabPanel>
        <TabPanel id="passwords" className="settings-page">
          <PasswordSettings />
        </TabPanel>
        <TabPanel id="trust" className="settings-page">
          <TrustSettings />
        </TabPanel>
      </Tabs>
    </Dialog>
  );
}

export function openSettings(): Promise<undefined> {
  return openDialog((close) => <SettingsDialog close={() => close()} />);
}
