import type { VNode } from 'preact';
import { formatTime } from '../model/time.ts';
import { formatCount } from '../model/units.ts';
import { Card, Grid, Heading, Notice } from '../parts/controls.tsx';
import { Empty } from '../parts/empty.tsx';
import { plural, StateBadge } from '../parts/feed-state.tsx';
import { usePreferences } from '../preferences.ts';
import { link } from '../route.ts';
import { useSession } from '../service/session.ts';
import { Count, problemsOf } from './feed-health.tsx';

export function HealthPage(): VNode {
  const { feeds } = useSession();
  const { zone } = usePreferences();
  const heading = <Heading title="Health" note="How far each feed has read, and what it could not count." />;
  if (feeds.length === 0) {
    return (
      <>
        {heading}
        <Empty icon="pulse" title="No feeds yet" />
      </>
    );
  }
  return (
    <>
      {heading}
      <div class="stack">
        {feeds.flatMap(({ name, status }) =>
          problemsOf(status).map(({ tone, text }) => (
            <Notice key={name + text} tone={tone}>
              <a href={link('feeds', name, 'health')}>{name}</a>: {text}
            </Notice>
          )),
        )}
        <Card title="Feeds" note={plural(feeds.length, 'feed')}>
          <Grid
            heads={[
              'Feed',
              'State',
              'Topic',
              'Watermark',
              'Held by',
              '#Lag',
              '#Read',
              '#Late',
              '#Expired',
              '#Rejected',
            ]}
          >
            {feeds.map(({ name, definition, status }) => (
              <tr key={name}>
                <td>
                  <a href={link('feeds', name, 'health')}>{name}</a>
                </td>
                <td>
                  <StateBadge status={status} />
                </td>
                <td>{String(definition.topic)}</td>
                <td>{formatTime(status.watermark, zone)}</td>
                <td>{status.held_by === null ? '–' : `Partition ${status.held_by}`}</td>
                <td class="number">{formatCount(status.lag)}</td>
                <td class="number">{formatCount(status.events.read)}</td>
                <td class="number">{formatCount(status.events.late)}</td>
                <td class="number">{formatCount(status.events.expired)}</td>
                <Count value={status.events.rejected} />
              </tr>
            ))}
          </Grid>
        </Card>
      </div>
    </>
  );
}
