import { WherryError } from './errors.ts';
import { componentProblem, displayName } from './names.ts';
import { decodeComponent, encodeComponent, encodeLoosely, encodePath } from './percent-encoding.ts';
import {
  cleanPath,
  EMPTY_ADDRESS,
  hasScheme,
  isWindowsPath,
  NO_PARTS,
  parseTail,
  parseUrl,
  siteProblem,
  type UrlParts,
} from './url-parser.ts';

export type UrlLike = Url | string;

interface SiteFacts extends Pick<UrlParts, 'protocol' | 'user' | 'host' | 'port'> {
  readonly origin: string;
  readonly problem: string | null;
}

/** A URL or a local path. Its path is decoded; its query and reference stay encoded. A bad one never throws: see `problem`. */
export class Url {
  #parts: UrlParts = NO_PARTS;
  #parseProblem: string | null = null;
  /** Shared with copies, since a job asks this of millions of URLs that differ only in their paths. */
  #site: SiteFacts | null = null;

  /**
   * With `relative`, `url` is the base. The base is a folder, unless `checkSlash` is set: then it resolves as in
   * RFC 3986, where a base that does not end in a slash loses its last name.
   */
  constructor(url?: UrlLike, relative?: string, checkSlash = false) {
    if (typeof url === 'string') this.parse(url);
    else if (!url) this.reset();
    else if (url instanceof Url) {
      this.#parts = { ...url.#parts };
      this.#parseProblem = url.#parseProblem;
      this.#site = url.#site;
    } else {
      this.reset();
      this.#parseProblem = 'An address must be a string or a Url. Of a standard URL, give the href.';
    }
    if (relative !== undefined) this.#resolve(relative, checkSlash);
  }

  static encode(text: string): string {
    return encodeComponent(text);
  }

  static decode(text: string): string {
    return decodeComponent(text);
  }

  static isRelativeUrl(text: string): boolean {
    return !(text.startsWith('/') || hasScheme(text) || isWindowsPath(text));
  }

  /** Replaces every part, and says whether the result is valid. */
  parse(text: string): boolean {
    const parsed = parseUrl(text);
    this.#parts = typeof parsed === 'string' ? { ...NO_PARTS } : parsed;
    this.#parseProblem = typeof parsed === 'string' ? parsed : null;
    return this.isValid;
  }

  reset(): void {
    this.#parts = { ...NO_PARTS };
    this.#parseProblem = null;
  }

  #resolve(relative: string, checkSlash: boolean): void {
    const isEmpty = this.problem === EMPTY_ADDRESS;
    if (hasScheme(relative) || isWindowsPath(relative) || /^[a-z]:/i.test(relative) || isEmpty) {
      this.parse(relative);
      return;
    }
    if (!this.isValid) return;
    if (relative.startsWith('//')) {
      this.parse(`${this.protocol}:${relative}`);
      return;
    }
    const { path, query, ref } = parseTail(relative);
    const base = this.#parts;
    base.ref = ref;
    if (path !== '' || relative.startsWith('?')) base.query = query;
    if (path === '') return;
    const beside = base.path.slice(0, base.path.lastIndexOf('/') + 1) || (this.hasHost ? '/' : '');
    const folder = checkSlash ? beside : `${this.#folderPath}/`;
    base.path = cleanPath(path.startsWith('/') ? path : folder + path);
  }

  /** What a child's name is appended to. A site with no path is at its login folder. */
  get #folderPath(): string {
    const { path, protocol } = this.#parts;
    if (path === '' && /^(ftp|ftps|ftpes|sftp)$/.test(protocol)) return '/~';
    return path.endsWith('/') ? path.slice(0, -1) : path;
  }

  /** Why the URL is not valid, as a sentence; null if it is. */
  get problem(): string | null {
    const { protocol, path } = this.#parts;
    if (protocol === '') return this.#parseProblem ?? EMPTY_ADDRESS;
    return this.#siteFacts().problem ?? (path.includes('\0') ? 'A path cannot hold a NUL character.' : null);
  }

  get isValid(): boolean {
    return this.problem === null;
  }

  get isLocalFile(): boolean {
    return this.#parts.protocol === 'file';
  }

  get protocol(): string {
    return this.#parts.protocol;
  }

  set protocol(protocol: string) {
    this.#parts.protocol = protocol.toLowerCase();
  }

  get user(): string {
    return this.#parts.user;
  }

  set user(user: string) {
    this.#parts.user = user;
  }

  get hasUser(): boolean {
    return this.#parts.user !== '';
  }

  get password(): string {
    return this.#parts.password;
  }

  set password(password: string) {
    this.#parts.password = password;
  }

  get hasPassword(): boolean {
    return this.#parts.password !== '';
  }

  /** An IPv6 address comes without its brackets. */
  get host(): string {
    return this.#parts.host;
  }

  set host(host: string) {
    this.#parts.host = host.replace(/^\[(.*)\]$/, '$1').toLowerCase();
  }

  get hasHost(): boolean {
    return this.#parts.host !== '';
  }

  get port(): number | null {
    return this.#parts.port;
  }

  set port(port: number | null) {
    this.#parts.port = port === -1 ? null : port;
  }

  get hasPort(): boolean {
    return this.#parts.port !== null;
  }

  /** Decoded, with `.`, `..` and doubled slashes resolved. */
  get path(): string {
    return cleanPath(this.#parts.path);
  }

  set path(path: string) {
    this.#parts.path = this.hasHost && path !== '' && !path.startsWith('/') ? `/${path}` : path;
  }

  /** Decoded, exactly as it was parsed or set. */
  get rawPath(): string {
    return this.#parts.path;
  }

  get hasPath(): boolean {
    return this.#parts.path !== '';
  }

  get query(): string {
    return this.#parts.query;
  }

  set query(query: string) {
    this.#parts.query = encodeLoosely(query);
  }

  get hasQuery(): boolean {
    return this.#parts.query !== '';
  }

  get ref(): string {
    return this.#parts.ref;
  }

  set ref(ref: string) {
    this.#parts.ref = encodeLoosely(ref);
  }

  get hasRef(): boolean {
    return this.#parts.ref !== '';
  }

  get encodedPathAndQuery(): string {
    return (encodePath(this.path) || '/') + (this.hasQuery ? `?${this.query}` : '');
  }

  set encodedPathAndQuery(text: string) {
    const { path, query } = parseTail(text.replaceAll('#', '%23'));
    this.path = path;
    this.#parts.query = query;
  }

  /** What follows the last slash, so it is empty for a path that ends in one. */
  get fileName(): string {
    const { path } = this;
    return path.slice(path.lastIndexOf('/') + 1);
  }

  set fileName(name: string) {
    const { path } = this;
    this.path = path.slice(0, path.lastIndexOf('/') + 1) + name.replace(/^\/+/, '');
  }

  /** The path without `fileName`. */
  get dirPath(): string {
    const { path } = this;
    const slash = path.lastIndexOf('/');
    return slash < 0 ? '.' : path.slice(0, slash) || '/';
  }

  /** The last name of the path, whether or not a slash follows it. */
  get baseName(): string {
    const { path } = this;
    const end = path.endsWith('/') ? path.length - 1 : path.length;
    return path.slice(path.lastIndexOf('/', end - 1) + 1, end);
  }

  /** Appends a decoded path. */
  addPath(path: string): void {
    if (path !== '') this.#parts.path = `${this.#folderPath}/${path.replace(/^\/+/, '')}`;
  }

  /** Goes to the parent folder, and says whether there was one. */
  cdUp(): boolean {
    const { path } = this;
    if (path === '' || path === '/') return false;
    // Large jobs ask this several times for each file, and a clean path only has to be cut.
    const isPlain = path.startsWith('/') && !path.endsWith('/') && cleanPath(path) === path;
    this.#parts.path = isPlain
      ? path.slice(0, path.lastIndexOf('/') || 1)
      : cleanPath(`${path}/..`).replace(/(.)\/$/, '$1');
    return true;
  }

  /** A new Url for the entry `name` of this folder. `name` is taken letter for letter, and must be one component. */
  child(name: string): Url {
    const problem = componentProblem(name);
    if (problem) throw new WherryError('invalidName', { message: problem, url: this });
    const child = this.#plainCopy();
    child.addPath(name);
    return child;
  }

  /** A new Url for the folder that holds this one; the root is its own parent. */
  parent(): Url {
    const parent = this.#plainCopy();
    parent.cdUp();
    return parent;
  }

  #plainCopy(): Url {
    const copy = new Url(this);
    copy.#parts.path = this.path;
    copy.#parts.query = '';
    copy.#parts.ref = '';
    return copy;
  }

  equals(other: UrlLike): boolean {
    const that = new Url(other);
    return this.isValid && that.isValid && this.href === that.href;
  }

  /** Whether `other` is this folder or lies below it, going by the text alone. */
  contains(other: Url): boolean {
    return (
      this.origin === other.origin && cleanPath(`${other.#folderPath}/`).startsWith(cleanPath(`${this.#folderPath}/`))
    );
  }

  /** Protocol, user, host and port: what two URLs of one site share. */
  get origin(): string {
    return this.#siteFacts().origin;
  }

  #siteFacts(): SiteFacts {
    const { protocol, user, host, port } = this.#parts;
    const known = this.#site;
    if (known?.protocol === protocol && known.user === user && known.host === host && known.port === port) return known;
    const origin = `${protocol}://${this.#authority(false)}`;
    this.#site = { protocol, user, host, port, origin, problem: siteProblem(this.#parts) };
    return this.#site;
  }

  /** Encoded, with the password. Parsing it gives an equal Url. */
  get href(): string {
    return this.#compose(encodePath(this.path), true);
  }

  /** Encoded, without the password: the form to store, log and send. */
  get safeHref(): string {
    return this.#compose(encodePath(this.path), false);
  }

  /** For people to read: decoded, without the password, and a bare path for a local file. */
  get displayText(): string {
    if (!this.isLocalFile) return displayName(this.#compose(this.path, false));
    if (this.hasHost) return displayName(`//${this.host}${this.path}`.replaceAll('/', '\\'));
    return displayName(/^\/[a-z]:(\/|$)/i.test(this.path) ? this.path.slice(1).replaceAll('/', '\\') : this.path);
  }

  /** Unlike Qt's, this encodes the path unless told not to, so that the text always parses back. */
  toString(encodedPath = true, forcePrependProtocol = true): string {
    const path = encodedPath ? encodePath(this.path) : this.path;
    return this.isLocalFile && !this.hasHost && !forcePrependProtocol ? path : this.#compose(path, true);
  }

  toJSON(): string {
    return this.safeHref;
  }

  /** @internal What `console.log` shows. */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `${this.constructor.name} <${this.problem ?? this.safeHref}>`;
  }

  #authority(withPassword: boolean): string {
    const { user, password, host, port } = this.#parts;
    const login = encodeComponent(user) + (withPassword && password ? `:${encodeComponent(password)}` : '');
    const address = host.includes(':') ? `[${host.replace('%', '%25')}]` : host;
    return `${login && `${login}@`}${address}${port === null ? '' : `:${port}`}`;
  }

  #compose(path: string, withPassword: boolean): string {
    const { protocol, query, ref } = this.#parts;
    if (protocol === '') return '';
    const hasAuthority = this.hasHost || (this.isLocalFile && path.startsWith('/'));
    const slash = this.hasHost && path !== '' && !path.startsWith('/') ? '/' : '';
    const authority = hasAuthority ? `//${this.#authority(withPassword)}${slash}` : '';
    return `${protocol}:${authority}${path}${query && `?${query}`}${ref && `#${ref}`}`;
  }
}
