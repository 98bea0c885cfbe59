export const MENU_NAMES = ['File', 'Edit', 'View', 'Go', 'Sites', 'Transfers', 'Tools', 'Help'] as const;
export type MenuName = (typeof MENU_NAMES)[number];

/** Declared once. The keys, the palette, the menus, the key bar and the list of shortcuts all read it. */
export interface Command {
  readonly id: string;
  readonly title: string;
  /** Such as `F5`, `Mod+Shift+N` or `Alt+Left`, where Mod is Cmd on macOS and Ctrl elsewhere. Menus show the first. */
  readonly keys?: readonly string[];
  /** `rows`: its keys work only while a pane's rows have the focus, because text fields and buttons need them too. */
  readonly scope?: 'window' | 'rows';
  /** Its menu, and its group there. Groups are sorted by number. */
  readonly menu: readonly [name: MenuName, group: number];
  /** Its group in the context menu of rows, and in that of a pane's empty space. */
  readonly rowMenu?: number;
  readonly folderMenu?: number;
  /** Context menus leave it out while it is disabled, because it fits few rows. */
  readonly isOccasional?: boolean;
  /** Its word in the key bar. */
  readonly keyBar?: string;
  /** Asked often, so keep it cheap. */
  readonly isEnabled?: () => boolean;
  /** What a notice says when its key is pressed while it is disabled. */
  readonly whyDisabled?: () => string;
  readonly isChecked?: () => boolean;
  /** A failure is shown as a notice. */
  readonly run: () => unknown;
}
