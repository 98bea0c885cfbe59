import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { Session } from '../../../engine/operations/session.ts';
import { NetworkProtocol } from '../../../engine/protocols/network-protocol.ts';
import { newJob, TransferJob } from '../../../engine/transfer/transfer-job.ts';
import { foldName } from '../../../shared/names.ts';
import { Url } from '../../../shared/url.ts';
import { temporaryFolder } from '../../support/temporary-folder.ts';
import { readTree, writeTree } from '../../support/trees.ts';

const local = new Session();
const sites = new Map();

/** Serves a local folder as a remote site, whose facts and faults a test sets. */
class StagedProtocol extends NetworkProtocol {
  get #staged() {
    return sites.get(this.url.host);
  }

  get supportedOperations() {
    return super.supportedOperations.filter((type) => !this.#staged.lacks.includes(type));
  }

  get facts() {
    return { ...super.facts, ranges: true, writes: 'append', timePrecision: 1, ...this.#staged.facts };
  }

  #local(url) {
    const { root, folds } = this.#staged;
    let path = root;
    for (const name of url.path.split('/').filter(Boolean)) {
      path = join(path, (folds && readdirSync(path).find((found) => foldName(found) === foldName(name))) || name);
    }
    return new Url(path);
  }

  async #pass(operation, change = {}) {
    const { type, url, request, signal } = operation;
    const staged = this.#staged;
    const call = { type, path: url.path, name: url.baseName, request: { ...request, ...change } };
    staged.calls.push(call);
    await staged.before?.(call);
    const passed = local.run(type, this.#local(url), call.request, { signal });
    const result = await passed;
    operation.describe(passed.opened);
    return (await staged.after?.(call)) ?? result;
  }

  async operationListChildren(operation) {
    operation.addChildren(await this.#pass(operation));
    if (this.#staged.oddLine) operation.addProblem({ text: this.#staged.oddLine, reason: 'Unknown format.' });
  }

  async operationGet(operation) {
    const sink = async (chunk) => {
      for (let at = 0; at < chunk.length; at += 65_536) {
        await this.#staged.onBytes?.(operation.bytesDone);
        await operation.write(chunk.subarray(at, at + 65_536));
        this.#staged.bytesServed += Math.min(65_536, chunk.length - at);
      }
    };
    await this.#pass(operation, { sink });
  }

  operationPut(operation) {
    return this.#pass(operation, { source: operation.read() });
  }

  operationRename(operation) {
    const { to, replace } = operation.request;
    return this.#pass(operation, { to: replace ? this.#local(to) : this.#local(to.parent()).child(to.baseName) });
  }

  operationStat(operation) {
    return this.#pass(operation);
  }

  operationMkDir(operation) {
    return this.#pass(operation);
  }

  operationRemove(operation) {
    return this.#pass(operation);
  }

  operationSetAttributes(operation) {
    return this.#pass(operation);
  }
}
NetworkProtocol.registerNetworkProtocol('staged', StagedProtocol);

export function folder(tree = {}) {
  const root = writeTree(temporaryFolder(), tree);
  return {
    root,
    url: (path = '') => new Url(join(root, path)),
    path: (path) => join(root, path),
    read: () => readTree(root),
  };
}

/** `before` and `after` hear each call and may throw; `onBytes` hears how far a read has got. */
export function site(tree = {}, settings = {}) {
  const host = `site${sites.size}`;
  const place = folder(tree);
  const url = (path = '') => Object.assign(new Url(`staged://${host}/`), { path: `/${path}` });
  const staged = { ...place, url, calls: [], lacks: [], bytesServed: 0, ...settings };
  sites.set(host, staged);
  return staged;
}

export function openSession(options = {}) {
  const session = new Session(options);
  onTestFinished(() => session.close());
  return session;
}

export function startJob(source, target, { kind = 'copy', onConflict = 'fail', retries = 2, session, ...rest } = {}) {
  const request = { kind, items: [{ source, target }], onConflict, ...rest };
  const job = new TransferJob(session ?? openSession(), newJob(request), 'waiting', { retries });
  job.start();
  return job;
}

export function transfer(source, target, options) {
  return startJob(source, target, options).finished;
}

/** Starts the next run of a job that has no queue to do so. */
export function again(job) {
  job.retry();
  job.resume();
  job.start();
  return job.finished;
}

/** Throws `error` the first `times` times that `applies` says so. */
export function failing(error, applies, times = 1) {
  let left = times;
  return (given) => {
    if (applies(given) && left-- > 0) throw error;
  };
}
