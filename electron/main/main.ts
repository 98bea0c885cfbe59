import { join } from 'node:path';
import { app, dialog, Menu } from 'electron';
import { configFolder } from '../../engine/storage/config-folder.ts';
import { describeError, toWherryError } from '../../shared/errors.ts';
import { Application } from './application.ts';
import { addressesOf, operandsOf } from './launch-arguments.ts';
import { confinePages } from './page-security.ts';

function run(addresses: readonly string[]): void {
  confinePages();
  Menu.setApplicationMenu(null);
  const application = app.whenReady().then(() => new Application(import.meta.url, addresses));
  const open = (more: readonly string[]): void => void application.then((running) => running.open(more));
  // Chromium reorders a second instance's argv, so that instance sends its addresses itself.
  app.on('second-instance', (_event, _argv, _folder, data) => open(Array.isArray(data) ? data.map(String) : []));
  app.on('open-url', (_event, url) => open([url]));
  app.on('open-file', (_event, path) => open(addressesOf([path], '/')));
  application
    .then((running) => running.show())
    .catch((thrown) => {
      dialog.showErrorBox('Wherry could not start', describeError(toWherryError(thrown)));
      app.exit(1);
    });
}

// The lock lives in this folder, so each configuration has one instance.
app.setPath('userData', join(configFolder(), 'chromium'));
const given = operandsOf(process.argv.slice(1));
// Run as `electron APP`, the first argument is the app.
const addresses = addressesOf(given.slice(process.defaultApp ? 1 : 0), process.cwd());
if (app.requestSingleInstanceLock(addresses)) run(addresses);
else app.exit();
