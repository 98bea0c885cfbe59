import type { Reply } from './reply.ts';

const WANTED_FACTS = /^(TYPE|SIZE|MODIFY|CREATE|UNIQUE|UNIX\.(MODE|[UG]ID|(OWNER|GROUP)(NAME)?))\*?$/;

/** What a site's connections have learnt about its server in this run. */
export class KnownServer {
  /** FEAT's commands, in upper case, each with the rest of its line. Null until a connection has asked. */
  features: Map<string, string> | null = null;
  /** Commands that the server turned out to lack. */
  readonly lacks = new Set<string>();
  /** MLSD shows a link as a link, and not as what it leads to. */
  showsLinks = false;
  /** A passive data connection has been made. */
  hasConnectedData = false;

  offers(command: string): boolean {
    return (this.features?.has(command) ?? false) && !this.lacks.has(command);
  }

  /** The argument of OPTS MLST that turns on the facts that we read, or null if they are on already. */
  get factsToAskFor(): string | null {
    const offered = this.features?.get('MLST')?.split(';') ?? [];
    const wanted = offered.filter((fact) => WANTED_FACTS.test(fact));
    if (wanted.every((fact) => fact.endsWith('*'))) return null;
    return wanted.map((fact) => `${fact.replace('*', '').toLowerCase()};`).join('');
  }

  learnFeatures({ code, text }: Reply): void {
    const features = new Map<string, string>();
    for (const line of code === 211 ? text.split('\n').slice(1, -1) : []) {
      const [name = '', ...rest] = line.replace(/^211-/, '').trim().toUpperCase().split(' ');
      features.set(name, [features.get(name) ?? [], rest].flat().join(' '));
    }
    this.features = features;
  }
}
