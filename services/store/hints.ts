import { filter, type Observable } from 'rxjs';
import type { Change, FeedKey, Store } from './store.ts';

/** The hints of one kind about one generation of a feed. */
export function hintsOf<Kind extends Extract<Change, FeedKey>['kind']>(
  store: Store,
  kind: Kind,
  { generation }: FeedKey,
): Observable<Extract<Change, { kind: Kind }>> {
  return store.changes$.pipe(
    filter(
      (change): change is Extract<Change, { kind: Kind }> =>
        change.kind === kind && (change as FeedKey).generation === generation,
    ),
  );
}

export function resetsOf(store: Store): Observable<Change> {
  return store.changes$.pipe(filter(({ kind }) => kind === 'reset'));
}
