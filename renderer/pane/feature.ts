import { listen } from '../bridge.ts';
import { followOutsideDrags } from '../drag/outside-drag.ts';
import type { Feature } from '../shell/feature.ts';
import { showError } from '../shell/notices.ts';
import { followFolders } from './follow-folders.ts';
import { GO_COMMANDS } from './go-commands.ts';
import { followListings } from './listings.ts';
import { openArguments } from './navigation.ts';
import { SELECT_COMMANDS } from './select-commands.ts';
import { VIEW_COMMANDS } from './view-commands.ts';
import { startWorkspace } from './workspace.ts';

export const paneFeature: Feature = {
  commands: [...GO_COMMANDS, ...SELECT_COMMANDS, ...VIEW_COMMANDS],
  start(): Promise<void> {
    followListings();
    followFolders();
    followOutsideDrags();
    listen('pane.open', (addresses) => void openArguments(addresses).catch(showError));
    return startWorkspace();
  },
};
