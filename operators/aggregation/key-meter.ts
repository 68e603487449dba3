export interface KeyAccount {
  keys: number;
  /** Whether a key was turned away. */
  overflowed: boolean;
}

/** Bounds the distinct keys in a state. One meter serves a whole request, and is pointed at the state being changed. */
export class KeyMeter {
  /** Absent while states that were bounded already are merged for a result. */
  account: KeyAccount | undefined = undefined;

  constructor(private readonly limit: number) {}

  /** Ask before keeping a new key. */
  admit(): boolean {
    const { account } = this;
    if (account === undefined) return true;
    if (account.keys >= this.limit) {
      account.overflowed = true;
      return false;
    }
    account.keys++;
    return true;
  }
}
