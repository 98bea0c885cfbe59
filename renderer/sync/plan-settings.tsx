import { ArrowLeft, ArrowLeftRight, ArrowRight } from 'lucide-react';
import type { ReactNode } from 'react';
import { Label, TextArea, TextField } from 'react-aria-components';
import type { SavedPlan } from '../../shared/saved-plan.ts';
import type { SyncSettings } from '../../shared/sync-plan.ts';
import { Url } from '../../shared/url.ts';
import { formatName } from '../format.ts';
import { placeName, placePath } from '../pane/places.ts';
import { useWorkspace } from '../pane/store.ts';
import { Checkbox } from '../ui/checkbox.tsx';
import { Segments } from '../ui/segments.tsx';
import { pathBelow } from './pane-folders.ts';

const DIRECTIONS = [
  { value: 'toRight', label: 'Mirror to the right' },
  { value: 'both', label: 'Update both' },
  { value: 'toLeft', label: 'Mirror to the left' },
] as const;
const ARROWS = { toRight: ArrowRight, both: ArrowLeftRight, toLeft: ArrowLeft } as const;

interface PlanSettingsProps {
  readonly recipe: SavedPlan;
  readonly onChange: (change: Partial<SyncSettings>) => void;
}

function End({ url }: { readonly url: string }): ReactNode {
  const belowHome = pathBelow(
    useWorkspace(({ home }) => home),
    url,
  );
  const address = belowHome ? `~/${placePath(url)}` : formatName(new Url(url).displayText);
  return (
    <div className="plan-end" title={address}>
      <b className="truncated">
        <bdi>{placeName(url)}</bdi>
      </b>
      <span className="muted truncated">
        <bdi>{address}</bdi>
      </span>
    </div>
  );
}

export function PlanSettings({ recipe: { left, right, settings }, onChange }: PlanSettingsProps): ReactNode {
  const { direction, deletes, byContent, excludes } = settings;
  const Arrow = ARROWS[direction];
  const isMirror = direction !== 'both';
  return (
    <>
      <div className="plan-ends">
        <End url={left} />
        <Arrow size={20} aria-hidden />
        <End url={right} />
      </div>
      <div className="plan-settings">
        <div>
          <Segments
            label="Direction"
            options={DIRECTIONS}
            value={direction}
            onChange={(chosen) => onChange({ direction: chosen })}
          />
          <div className="plan-switches">
            <Checkbox
              isDisabled={!isMirror}
              isSelected={deletes && isMirror}
              onChange={(on) => onChange({ deletes: on })}
            >
              Delete extra files
            </Checkbox>
            <Checkbox isSelected={byContent} onChange={(on) => onChange({ byContent: on })}>
              Compare by content
            </Checkbox>
          </div>
        </div>
        <TextField
          className="plan-excludes"
          value={excludes.join('\n')}
          onChange={(text) => onChange({ excludes: text === '' ? [] : text.split('\n') })}
        >
          <Label className="field-label">Exclude</Label>
          <TextArea
            className="input"
            spellCheck={false}
            placeholder="Nothing is excluded. Type one pattern a line, as in .gitignore, such as *.log or node_modules/"
          />
        </TextField>
      </div>
    </>
  );
}
