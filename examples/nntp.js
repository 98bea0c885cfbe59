// Read-only NNTP (RFC 3977): groups are folders, and articles are files.
// Copy this file into the `protocols` folder of Wherry's configuration, and open nntp://host/.
import { dial, NetworkProtocol, UrlInfo, WherryError } from 'wherry';

const ERRORS = {
  400: 'serverBusy',
  411: 'notFound',
  423: 'notFound',
  480: 'permissionDenied',
  502: 'permissionDenied',
};
const NO_ARTICLES = /^211 0 /;

class NntpProtocol extends NetworkProtocol {
  #socket = null;

  async checkConnection(signal) {
    if (this.#socket?.state === 'connected') return;
    const { host, port } = this.url;
    const { proxy, timeout } = this.site.options;
    this.#socket = await dial({ protocol: 'nntp', host, port: port ?? 119, proxy, timeout: timeout * 1000, signal });
    this.#socket.on('closed', () => this.setConnectionState('closed'));
    await this.#reply().catch((error) => this.closeConnection().then(() => Promise.reject(error)));
    this.setConnectionState('connected');
  }

  async closeConnection() {
    this.#socket?.closeNow();
  }

  async operationListChildren(operation) {
    const [group, article] = operation.url.path.split('/').filter(Boolean);
    if (article) throw new WherryError('notADirectory');
    if (group && NO_ARTICLES.test(await this.#ask('GROUP', group))) return;
    await (group ? this.#ask('OVER', '1-') : this.#ask('LIST'));
    for await (const line of this.#block()) operation.addChildren([group ? articleOf(line) : groupOf(line)]);
  }

  async operationGet(operation) {
    const [group, article, deeper] = operation.url.path.split('/').filter(Boolean);
    if (!article) throw new WherryError('isADirectory');
    const number = /^\d+/.exec(article)?.[0];
    if (!number || deeper) throw new WherryError('notFound');
    await this.#ask('GROUP', group);
    await this.#ask('ARTICLE', number);
    for await (const line of this.#block()) await operation.write(line);
  }

  async #ask(...words) {
    if (words.some((word) => /[\s\0]/.test(word))) throw new WherryError('invalidName');
    this.log('command', words.join(' '));
    await this.#socket.write(`${words.join(' ')}\r\n`);
    return this.#reply();
  }

  async #reply() {
    const reply = String(await this.#line()).trimEnd();
    this.log('reply', reply);
    if (/^2\d\d\b/.test(reply)) return reply;
    throw new WherryError(ERRORS[reply.slice(0, 3)] ?? 'badResponse', { detail: reply });
  }

  async #line() {
    const line = await this.#socket.nextLine();
    if (line?.at(-1) !== 0x0a) throw new WherryError('connectionLost');
    return line;
  }

  /** The lines up to a lone dot. If the caller stops early, the rest would pass for replies, so the socket goes. */
  async *#block() {
    let isWhole = false;
    try {
      for (let line = await this.#line(); String(line) !== '.\r\n'; line = await this.#line()) {
        yield line[0] === 0x2e ? line.subarray(1) : line;
      }
      isWhole = true;
    } finally {
      if (!isWhole) await this.closeConnection();
    }
  }
}

function groupOf(line) {
  return new UrlInfo({ name: String(line).split(/\s/)[0], type: 'directory' });
}

function articleOf(line) {
  const [number, subject = '', author, date, , , bytes] = String(line).trimEnd().split('\t');
  return new UrlInfo({
    name: `${number} ${subject.replace(/[/\\\0]/g, '_').slice(0, 60)}.eml`,
    type: 'file',
    size: Number(bytes) || null,
    // Servers count line endings in different ways.
    sizeIsEstimate: true,
    modified: Date.parse(date) || null,
    owner: author,
  });
}

NetworkProtocol.registerNetworkProtocol('nntp', NntpProtocol);
