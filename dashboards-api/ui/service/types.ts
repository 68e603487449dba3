// biome-ignore-all lint/style/noRestrictedImports: types only, so nothing of the server reaches the bundle.
import type { Transition } from '../../client/browser.ts';

export type { FeedDescription, FeedStatus, FeedTiming, Uncounted } from '../../../services/feeds/description.ts';

export interface AlertsDescription {
  readonly active: readonly Transition[];
  /** Oldest first. */
  readonly history: readonly Transition[];
}
