import type { Data } from '../model/series.ts';
import type { Span } from '../model/spans.ts';
import type { Colours } from './palette.ts';

export type Range = readonly [min: number, max: number];

/** What the panels of one feed share. */
export interface Scope {
  /** Undefined until the first result. */
  readonly data: Data | undefined;
  readonly spans: readonly Span[];
  readonly colours: Colours;
  /** Of the time axes. */
  readonly zoom: Range | undefined;
  setZoom(range: Range | undefined): void;
}
