import { X509Certificate } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import ssh2 from 'ssh2';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import {
  describeWith,
  freePort,
  makeCertificate,
  type OpenSshServer,
  openSsh,
  startOpenSsh,
  startVsftpd,
  type TestServer,
  vsftpd,
} from '../servers/index.ts';
import { electron, type LaunchedApp, launchApp } from './launch.ts';
import { checkScreen, pane, runCommand } from './window.ts';

describeWith([electron, vsftpd, openSsh], 'trusting servers in the window', () => {
  let ftps: TestServer;
  let ssh: OpenSshServer;
  let wherry: LaunchedApp;
  let page: Page;
  let fingerprint: string;
  const press = (name: string) => page.getByRole('button', { name, exact: true }).last().click();
  const fill = (label: string, text: string) => page.getByLabel(label, { exact: true }).last().fill(text);
  const disconnect = async () => {
    await pane(page, 'right').grid.click();
    await runCommand(page, 'Disconnect');
    await page.getByTestId('announcement').getByText('Disconnected').waitFor();
  };

  beforeAll(async () => {
    const certificate = makeCertificate({ selfSigned: true });
    fingerprint = new X509Certificate(certificate.cert).fingerprint256;
    [ftps, ssh] = await Promise.all([startVsftpd({ tls: 'explicit', certificate }), startOpenSsh({ auth: 'key' })]);
    writeFileSync(join(ftps.root, 'over-tls.txt'), '');
    writeFileSync(join(ssh.root, 'over-ssh.txt'), '');
    wherry = await launchApp({ args: ['--password-store=basic'] });
    page = wherry.page;
  });
  afterAll(() => Promise.all([wherry.close(), ftps.stop(), ssh.stop()]));

  it('shows an unknown certificate, and sends no login until it is trusted', async () => {
    await pane(page, 'right').enter(ftps.url);
    const question = page.getByRole('alertdialog', { name: `Trust the certificate of ${ftps.host}?` });
    expect(await question.textContent()).toMatch(new RegExp(`self-signed.*CN=localhost.*Valid until.*${fingerprint}`));
    await checkScreen(wherry, 'sites-certificate');
    await page.keyboard.press('Enter');
    await pane(page, 'right').root.getByText('is not trusted').waitFor();
    expect(ftps.log()).not.toContain('USER');
  });

  it('trusts it once, and then always, until it is forgotten', async () => {
    const trusted = join(wherry.wherryHome, 'trusted.json');
    for (const answer of ['Trust once', 'Always trust', null]) {
      await pane(page, 'right').enter(ftps.url);
      if (answer) await press(answer);
      await pane(page, 'right').row('over-tls.txt').waitFor();
      expect(existsSync(trusted)).toBe(answer !== 'Trust once');
      await disconnect();
    }
    await press('Settings');
    await page.getByRole('tab', { name: 'Trusted servers' }).click();
    await page.getByText(fingerprint).waitFor();
    await checkScreen(wherry, 'sites-settings-trust');
    await press(`Forget ${ftps.host}, port ${ftps.port}: certificate`);
    await page.getByText('There are none.').waitFor();
    expect(readFileSync(trusted, 'utf8')).not.toContain(fingerprint);
    await press('Done');
  });

  it('warns of a changed host key, and then asks for the passphrase of the site’s key', async () => {
    mkdirSync(join(wherry.home, '.ssh'));
    const otherKey = readFileSync(`${ssh.identityFile}.pub`, 'utf8');
    writeFileSync(join(wherry.home, '.ssh', 'known_hosts'), `[${ssh.host}]:${ssh.port} ${otherKey}`);
    await fill('Server', ssh.url);
    await press('Options…');
    await fill('Key file', ssh.lockedIdentityFile);
    await press('Save and connect');
    const warning = page.getByRole('alertdialog', { name: `The host key of ${ssh.host} has changed` });
    expect(await warning.getByRole('button', { name: 'Trust once' }).isDisabled()).toBe(true);
    await checkScreen(wherry, 'sites-changed-key');
    await warning.getByText('The server’s owner has confirmed').click();
    await press('Trust once');
    await fill('Passphrase', 'a guess');
    await page.keyboard.press('Enter');
    await page.getByText('That passphrase was wrong.').waitFor();
    await checkScreen(wherry, 'sites-passphrase');
    await fill('Passphrase', ssh.passphrase);
    await page.keyboard.press('Enter');
    await pane(page, 'right').row('over-ssh.txt').waitFor();
  });

  it('takes a saved site’s password along to TLS, and offers to save the site that way', async () => {
    const config = ['force_local_logins_ssl=NO', 'force_local_data_ssl=NO'];
    const server = await startVsftpd({ tls: 'explicit', config });
    onTestFinished(() => server.stop());
    writeFileSync(join(server.root, 'either-way.txt'), '');
    await disconnect();
    await fill('Server', server.url.replace('ftpes:', 'ftp:'));
    await page.getByText('Save as a site', { exact: true }).click();
    await press('Connect');
    await press('Keep in memory only');
    await press('Use encryption');
    await press('Trust once');
    await press('Always encrypt');
    await pane(page, 'right').row('either-way.txt').waitFor();
    const saved = () => readFileSync(join(wherry.wherryHome, 'sites.json'), 'utf8');
    await expect.poll(saved).toContain(server.url.replace(`:${server.password}`, ''));
  });

  it('passes on a server’s own questions, as text', async () => {
    const answers: string[][] = [];
    const server = new ssh2.Server({ hostKeys: [readFileSync(ssh.identityFile)] }, (client) => {
      client.on('error', () => client.end());
      client.on('authentication', (login) => {
        if (login.method !== 'keyboard-interactive') return login.reject(['keyboard-interactive']);
        const prompts = [
          { prompt: 'Token number: ', echo: true },
          { prompt: 'One-time code: ', echo: false },
        ];
        login.prompt(prompts, 'Second step', '<b>Look at your token.</b>', (given) => {
          answers.push(given);
          client.end();
        });
      });
    });
    const port = await freePort();
    server.listen(port, '127.0.0.1');
    onTestFinished(() => void server.close());
    await pane(page, 'left').enter(`sftp://anna@127.0.0.1:${port}`);
    await press('Trust once');
    await page.getByRole('dialog', { name: 'Second step' }).getByText('<b>Look at your token.</b>').waitFor();
    await fill('Token number', '7');
    await fill('One-time code', '123456');
    expect(await page.getByLabel('One-time code').getAttribute('type')).toBe('password');
    await checkScreen(wherry, 'sites-challenge');
    await press('Continue');
    await expect.poll(() => answers).toEqual([['7', '123456']]);
  });
});
