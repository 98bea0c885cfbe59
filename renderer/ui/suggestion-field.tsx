import { type KeyboardEvent, type ReactNode, useEffect, useId, useRef, useState } from 'react';

export interface Suggestion {
  readonly value: string;
  readonly text: string;
  readonly note?: string;
  readonly hint?: string;
}

interface SuggestionFieldProps {
  readonly label: string;
  readonly placeholder: string;
  readonly text: string;
  readonly suggestions: readonly Suggestion[];
  /** Enter takes the first suggestion, unless the arrow keys have picked another. */
  readonly choosesFirst?: boolean;
  readonly onType: (text: string) => void;
  /** With the picked suggestion's value, or null for the text as it is. A click on a suggestion calls it too. */
  readonly onEnter: (value: string | null) => void;
  /** Tab, with the picked or else the first suggestion. */
  readonly onComplete?: (value: string) => void;
  readonly onLeave?: (how: 'escape' | 'blur') => void;
}

/** A text field that takes the focus as it appears, with a list below it that the arrow keys go through. */
export function SuggestionField(props: SuggestionFieldProps): ReactNode {
  const { label, placeholder, text, suggestions, choosesFirst, onType, onEnter, onComplete, onLeave } = props;
  const id = useId();
  const input = useRef<HTMLInputElement>(null);
  const [pickedValue, setPickedValue] = useState<string | null>(null);
  const found = suggestions.findIndex(({ value }) => value === pickedValue);
  const at = found < 0 && choosesFirst && suggestions.length > 0 ? 0 : found;
  const picked = suggestions[at];

  useEffect(() => {
    input.current?.focus();
    input.current?.select();
  }, []);
  useEffect(() => void document.getElementById(`${id}-${at}`)?.scrollIntoView({ block: 'nearest' }), [id, at]);

  const onKeyDown = (event: KeyboardEvent): void => {
    const { key, shiftKey, nativeEvent } = event;
    const completion = picked ?? suggestions[0];
    if (nativeEvent.isComposing) return;
    if (key === 'ArrowDown') setPickedValue(suggestions[(at + 1) % suggestions.length]?.value ?? null);
    else if (key === 'ArrowUp') setPickedValue(suggestions.at(Math.max(0, at) - 1)?.value ?? null);
    else if (key === 'Enter') onEnter(picked?.value ?? null);
    else if (key === 'Tab' && !shiftKey && onComplete && completion) onComplete(completion.value);
    else if (key === 'Escape' && onLeave) onLeave('escape');
    else return;
    event.preventDefault();
  };

  return (
    <div className="suggestion-field">
      <input
        ref={input}
        className="input"
        role="combobox"
        aria-label={label}
        aria-autocomplete="list"
        aria-expanded={suggestions.length > 0}
        aria-controls={id}
        aria-activedescendant={picked && `${id}-${at}`}
        placeholder={placeholder}
        value={text}
        onChange={(event) => {
          setPickedValue(null);
          onType(event.target.value);
        }}
        onKeyDown={onKeyDown}
        // Going to another application, perhaps to copy an address, is not leaving.
        onBlur={() => document.hasFocus() && onLeave?.('blur')}
      />
      <div
        id={id}
        className="menu suggestions"
        role="listbox"
        aria-label="Suggestions"
        tabIndex={-1}
        hidden={suggestions.length === 0}
        onMouseDown={(event) => event.preventDefault()}
      >
        {suggestions.map((suggestion, index) => (
          <div
            key={suggestion.value}
            id={`${id}-${index}`}
            className="menu-item"
            role="option"
            tabIndex={-1}
            aria-selected={index === at}
            data-focused={index === at || undefined}
            onPointerUp={() => onEnter(suggestion.value)}
          >
            <bdi className="truncated">{suggestion.text}</bdi>
            {suggestion.note && <span className="muted">{suggestion.note}</span>}
            {suggestion.hint && <kbd>{suggestion.hint}</kbd>}
          </div>
        ))}
      </div>
    </div>
  );
}
