import { CircleAlert, LoaderCircle } from 'lucide-react';
import { type ReactNode, useEffect, useMemo, useRef, useState } from 'react';
import { describeError, toWherryError } from '../../shared/errors.ts';
import { shortName } from '../../shared/job-summary.ts';
import { LARGEST_IMAGE, PREVIEW_SIZE, type Preview } from '../../shared/preview.ts';
import { call } from '../bridge.ts';
import { formatNumber, formatSize } from '../format.ts';
import { Button } from '../ui/button.tsx';
import { Checkbox } from '../ui/checkbox.tsx';
import { Segments } from '../ui/segments.tsx';
import { Select } from '../ui/select.tsx';
import { hexDump, textBlocks } from './blocks.ts';
import { decodeText, detectEncoding, ENCODINGS } from './encoding.ts';

type Mode = 'image' | 'text' | 'hex';
const MODES: Readonly<Record<Mode, string>> = { image: 'Image', text: 'Text', hex: 'Hex' };

interface Loaded extends Preview {
  readonly encoding: string | null;
}

type Reading =
  | { readonly state: 'loading' }
  | { readonly state: 'failed'; readonly message: string }
  | { readonly state: 'done'; readonly preview: Loaded };

async function read(url: string): Promise<Reading> {
  try {
    const preview = await call('viewer.read', url);
    const encoding = await detectEncoding(preview.bytes.subarray(0, PREVIEW_SIZE), isAllShown(preview));
    return { state: 'done', preview: { ...preview, encoding } };
  } catch (thrown) {
    return { state: 'failed', message: describeError(toWherryError(thrown)) };
  }
}

/** As text or hex, that is: of an image more may have been read. */
function isAllShown({ isWhole, bytes }: Preview): boolean {
  return isWhole && bytes.length <= PREVIEW_SIZE;
}

/** An `img` runs no script and fetches nothing, whatever an SVG holds. */
function Picture(props: { preview: Preview; name: string; onSize: (size: string) => void }): ReactNode {
  const { preview, name, onSize } = props;
  const [source, setSource] = useState<string>();
  const [isBroken, setBroken] = useState(false);
  useEffect(() => {
    const address = URL.createObjectURL(new Blob([preview.bytes], { type: preview.imageType ?? '' }));
    setSource(address);
    return () => URL.revokeObjectURL(address);
  }, [preview]);
  if (isBroken) return <p className="viewer-message">This image is damaged, or of a kind that cannot be drawn.</p>;
  return (
    <img
      src={source}
      alt={name}
      draggable={false}
      onError={() => setBroken(true)}
      onLoad={({ currentTarget: { naturalWidth, naturalHeight } }) =>
        onSize(`${formatNumber(naturalWidth)} × ${formatNumber(naturalHeight)} pixels`)
      }
    />
  );
}

function extentText(preview: Preview, mode: Mode): string {
  const { size, imageType, isWhole } = preview;
  if (mode === 'image' || isAllShown(preview)) return formatSize(preview.bytes.length);
  const start = `The first ${formatSize(PREVIEW_SIZE)}${size === null ? '' : ` of ${formatSize(size)}`}`;
  return imageType && !isWhole ? `${start}. Images over ${formatSize(LARGEST_IMAGE)} are not drawn.` : start;
}

function Content({ preview, name }: { readonly preview: Loaded; readonly name: string }): ReactNode {
  const isImage = preview.imageType !== null && preview.isWhole;
  const [mode, setMode] = useState<Mode>(isImage ? 'image' : preview.encoding ? 'text' : 'hex');
  const [encoding, setEncoding] = useState(preview.encoding ?? 'windows-1252');
  const [wraps, setWraps] = useState(true);
  const [pixels, setPixels] = useState('');
  const page = useRef<HTMLElement>(null);
  useEffect(() => page.current?.focus(), []);
  const blocks = useMemo(() => {
    const start = preview.bytes.subarray(0, PREVIEW_SIZE);
    if (mode === 'image') return [];
    return textBlocks(mode === 'hex' ? hexDump(start) : decodeText(start, encoding, isAllShown(preview)));
  }, [preview, mode, encoding]);
  const encodings = [...new Set([...Object.keys(ENCODINGS), preview.encoding ?? encoding])];
  const modes: Mode[] = isImage ? ['image', 'text', 'hex'] : ['text', 'hex'];
  return (
    <>
      <div className="viewer-tools">
        <Segments
          label="Show as"
          value={mode}
          onChange={setMode}
          options={modes.map((value) => ({ value, label: MODES[value] }))}
        />
        {mode === 'text' && (
          <>
            <Select
              label="Encoding"
              value={encoding}
              onChange={setEncoding}
              options={encodings.map((value) => ({ value, label: ENCODINGS[value] ?? value.toUpperCase() }))}
            />
            <Checkbox isSelected={wraps} onChange={setWraps}>
              Wrap lines
            </Checkbox>
          </>
        )}
        <p className="muted">{[mode === 'image' && pixels, extentText(preview, mode)].filter(Boolean).join(' · ')}</p>
      </div>
      <section
        key={mode}
        ref={page}
        className="viewer-page selectable"
        aria-label="Contents"
        data-mode={mode}
        data-wraps={wraps && mode === 'text'}
        // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
        tabIndex={0}
      >
        {mode === 'image' && <Picture preview={preview} name={name} onSize={setPixels} />}
        {preview.bytes.length === 0 && <p className="viewer-message">This file is empty.</p>}
        {blocks.map((block, index) => (
          <pre key={index}>{block}</pre>
        ))}
      </section>
    </>
  );
}

export function FileView({ url }: { readonly url: string }): ReactNode {
  const [reading, setReading] = useState<Reading>({ state: 'loading' });
  useEffect(() => {
    if (reading.state === 'loading') void read(url).then(setReading);
  }, [url, reading]);
  switch (reading.state) {
    case 'done':
      return <Content preview={reading.preview} name={shortName(url)} />;
    case 'loading':
      return (
        <p className="viewer-message" role="status">
          <LoaderCircle className="spinning" size={20} aria-hidden />
          Reading…
        </p>
      );
    case 'failed':
      return (
        <div className="viewer-message">
          <CircleAlert size={24} aria-hidden />
          <p className="selectable" role="alert">
            {reading.message}
          </p>
          <Button variant="primary" onPress={() => setReading({ state: 'loading' })}>
            Try again
          </Button>
        </div>
      );
  }
}
