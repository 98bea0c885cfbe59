import { WherryError } from '../../shared/errors.ts';
import type { WaitOptions } from './deadline.ts';

export interface Address {
  readonly address: string;
  readonly port: number;
}

export const NO_ADDRESS: Address = { address: '', port: 0 };

/** What an endpoint tells its SocketDevice. */
export interface EndpointOwner {
  /** It may have become readable or writable. */
  changed(): void;
  /** An error that belongs to no call. */
  failed(error: Error): void;
}

/** What stream and datagram sockets have in common, behind a SocketDevice. */
export interface Endpoint {
  readonly descriptor: number;
  readonly local: Address;
  readonly peer: Address;
  readonly bytesAvailable: number;
  /** A read or an accept would not have to wait. */
  readonly canRead: boolean;
  readonly canWrite: boolean;
  /** No more will come. */
  readonly hasEnded: boolean;
  addressReusable: boolean;
  bind(local: Address): Promise<void>;
  connect(peer: Address, options: WaitOptions): Promise<void>;
  read(maxLength: number): Buffer;
  write(bytes: Buffer, to: Address | null): Promise<number>;
  close(): void;
}

/** A call that makes no sense in the socket's present state. */
export function impossible(message: string): WherryError {
  return new WherryError('invalidArgument', { message });
}
