import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, it, onTestFinished } from 'vitest';
import { describeWith, nginx, openSsh, startNginx, startOpenSsh, startVsftpd, vsftpd } from '../servers/index.ts';
import { makeCertificate } from '../support/certificate.ts';
import { electron, type LaunchedApp, launchApp } from './launch.ts';
import { button, expectState, panelRow } from './panel.ts';
import { checkScreen, pane, runCommand } from './window.ts';

describeWith([electron, vsftpd, openSsh, nginx], 'a site’s advanced options', () => {
  let wherry: LaunchedApp;
  beforeEach(async () => {
    wherry = await launchApp({ args: ['--password-store=basic'] });
  });
  afterEach(() => wherry.close());

  async function started(starting) {
    const server = await starting;
    onTestFinished(() => server.stop());
    return server;
  }

  /** Fills in a new site, saves it and opens it. */
  async function openSite(address, { texts = {}, choices = {}, switches = [] }) {
    const { page } = wherry;
    await runCommand(page, 'New site…');
    const dialog = page.getByRole('dialog');
    const fill = (label, text) => dialog.getByLabel(label, { exact: true }).fill(text);
    await fill('Server', address);
    await fill('Name', 'Tuned');
    await button(dialog, 'Advanced').click();
    for (const label of switches) await dialog.getByText(label).click();
    for (const [label, text] of Object.entries(texts)) await fill(label, text);
    for (const [name, choice] of Object.entries(choices)) {
      await dialog.getByRole('button', { name }).click();
      await page.getByRole('option', { name: choice }).click();
    }
    await checkScreen(wherry, `site-options-${address.split(':')[0]}`);
    await button(dialog, 'Save').click();
    await page.getByRole('treeitem', { name: 'Tuned' }).click();
    return pane(page, 'right');
  }

  it('reach an FTP server', async () => {
    const server = await started(startVsftpd({ anonymous: true, tls: 'explicit' }));
    chmodSync(server.root, 0o755);
    const file = Buffer.from(join(server.root, 'caf\xe9.txt'), 'latin1');
    writeFileSync(file, 'one\r\ntwo\r\n');
    const remote = await openSite(server.url.replace('ftpes:', 'ftp:'), {
      texts: {
        'Time-out in seconds': '12',
        'Charset of names': 'latin1',
        'Server’s time zone': '+02:00',
        'Certificate authorities file': server.caFile,
      },
      choices: { 'Data connections': 'Active', 'Newest TLS version': 'TLS 1.2' },
      switches: ['Encrypt if the server', 'Send requests without', 'as text', 'names for passive mode', 'FXP'],
    });
    await remote.select('café.txt');
    await wherry.page.keyboard.press('F5');
    await expectState(panelRow(wherry.page, 'café.txt'), 'Done');
    expect(readFileSync(join(wherry.home, 'café.txt'), 'utf8')).toBe('one\ntwo\n');
    expect(server.log()).toMatch(/"(EPRT|PORT) /);
    expect(JSON.parse(readFileSync(join(wherry.wherryHome, 'sites.json'), 'utf8')).sites[0].options).toMatchObject({
      timeout: 12,
      timeZone: '+02:00',
      maxTlsVersion: 'TLSv1.2',
      pipelining: false,
      ftpTrustPasvAddress: true,
      ftpServerToServer: true,
    });
  });

  it('name the known hosts of an SFTP server', async () => {
    const server = await started(startOpenSsh({ auth: 'key' }));
    writeFileSync(join(server.root, 'here.txt'), '');
    const texts = { 'Key file': server.identityFile, 'Known hosts file': server.knownHostsFile };
    await (await openSite(server.url, { texts })).row('here.txt').waitFor();
  });

  it('let a redirect leave HTTPS', async () => {
    const plain = await started(startNginx());
    writeFileSync(join(plain.root, 'here.txt'), '');
    const certificate = makeCertificate();
    const front = createServer(certificate, (_, response) => response.writeHead(302, { location: plain.url }).end());
    await new Promise((resolve) => front.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => front.close().closeAllConnections());
    const remote = await openSite(`https://127.0.0.1:${front.address().port}/`, {
      texts: { 'Certificate authorities file': certificate.caFile },
      switches: ['Follow redirects'],
    });
    await remote.row('here.txt').waitFor();
  });
});
