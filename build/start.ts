import { openWindow, prepareWindow } from './open-window.ts';

process.exitCode = await openWindow(prepareWindow(), process.argv.slice(2));
