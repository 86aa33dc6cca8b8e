/** Carries the frames of a multiplexed connection to the server. */
export interface Link {
  send(frame: string): void;
  /** An idle link does not keep the program alive, and may close itself. */
  setIdle?(isIdle: boolean): void;
}

export interface LinkListener {
  onFrame(frame: string): void;
  onClose(cause: Error): void;
}

export type OpenLink = (listener: LinkListener) => Promise<Link>;

/** The server, or a proxy before it, has answered that it will not open a link. */
export class LinkRefused extends Error {}
