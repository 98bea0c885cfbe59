import { useDragLabel } from '../drag/drag.ts';
import { focusPane } from '../pane/navigation.ts';
import { continuesTypedName } from '../pane/type-ahead.ts';
import { notify } from '../shell/notices.ts';
import { isOverlayOpen } from '../ui/dialog.tsx';
import { matchesKeys } from './keys.ts';
import { allCommands, isEnabled, runCommand } from './registry.ts';

let hasAltBeenUsed = false;
/** Why a key did nothing is of no interest after the next one. */
let dismissReason: (() => void) | null = null;

/** Electron never hears of a key that the page took, and would take this for a lone Alt, which goes to the menu bar. */
function onKeyUp(event: KeyboardEvent): void {
  if (event.key === 'Alt' && hasAltBeenUsed) event.preventDefault();
}

function onKeyDown(event: KeyboardEvent): void {
  if (event.key === 'Alt' && !event.repeat) hasAltBeenUsed = false;
  if (event.isComposing || isOverlayOpen() || useDragLabel.getState().label) return;
  // What had the focus has gone.
  if (document.activeElement === document.body) focusPane();
  const focused = document.activeElement as Element;
  if (focused.closest<HTMLElement>('[data-own-keys]')?.dataset.ownKeys?.split(' ').includes(event.key)) return;
  const isInRows = focused.matches('.file-grid');
  if (isInRows && continuesTypedName(event)) return;
  // These keys edit text in a field, and tabs and lists have their own use for Delete.
  if (!isInRows && (event.key === 'Delete' || event.key === 'Backspace')) return;
  if (focused.matches('input, textarea') && event.key.startsWith('Arrow')) return;
  const bound = allCommands().filter(
    ({ keys = [], scope }) => (scope !== 'rows' || isInRows) && keys.some((key) => matchesKeys(event, key)),
  );
  if (bound.length === 0) return;
  hasAltBeenUsed = event.altKey;
  event.preventDefault();
  event.stopPropagation();
  const command = bound.find(isEnabled);
  const reason = command || event.repeat ? undefined : bound[0]?.whyDisabled?.();
  dismissReason?.();
  dismissReason = reason ? notify(reason) : null;
  // A held F5 must not queue the same copy thirty times.
  if (command && !(event.repeat && command.keyBar)) runCommand(command.id);
}

export function followKeys(): void {
  // React Aria's controls stop every key from bubbling.
  window.addEventListener('keydown', onKeyDown, { capture: true });
  window.addEventListener('keyup', onKeyUp, { capture: true });
}
