export interface DropTargetProps {
  readonly 'data-drop-folder': string | undefined;
  readonly 'data-drop-name': string | undefined;
}

/** Spread onto an element to make it take drops for `folder`. Without a name, the folder's own is used. */
export function dropTarget(folder: string | null, name?: string): DropTargetProps {
  return { 'data-drop-folder': folder ?? undefined, 'data-drop-name': name };
}
