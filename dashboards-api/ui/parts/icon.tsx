import type { VNode } from 'preact';

const PATHS = {
  grid: 'M4 4h6v7H4zM14 4h6v4h-6zM14 12h6v8h-6zM4 15h6v5H4z',
  bell: 'M6 10a6 6 0 0 1 12 0c0 5 2 7 2 7H4s2-2 2-7M10 20.5h4',
  pulse: 'M3 12h4l3-7 4 14 3-7h4',
  plus: 'M12 5v14M5 12h14',
  sun: 'M8 12a4 4 0 1 0 8 0 4 4 0 0 0-8 0M12 3v1M12 20v1M3 12h1M20 12h1M5.6 5.6l.7.7M17.7 17.7l.7.7M5.6 18.4l.7-.7M17.7 6.3l.7-.7',
  moon: 'M20 14.5A8.5 8.5 0 1 1 9.5 4 6.8 6.8 0 0 0 20 14.5',
  download: 'M12 4v11M7 11l5 5 5-5M5 20h14',
  code: 'M8 7l-5 5 5 5M16 7l5 5-5 5',
  edit: 'M4 20l1-4L16.5 4.5l3 3L8 19zM14 7l3 3',
  trash: 'M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13',
  check: 'M5 12.5l4.5 4.5L19 7',
  warning: 'M12 4l9 16H3zM12 10v4M12 17v.1',
  offline:
    'M3 3l18 18M12 19v.1M8.5 15a5 5 0 0 1 6-.8M5 11.5a10 10 0 0 1 4-2.3M19 11.5a10 10 0 0 0-4.5-2.4M2 8a15 15 0 0 1 3.5-2.3M22 8A15 15 0 0 0 10 4.3',
  lock: 'M5 11h14v9H5zM8 11V8a4 4 0 0 1 8 0v3',
  search: 'M4 11a7 7 0 1 0 14 0 7 7 0 0 0-14 0M16 16l5 5',
  unzoom: 'M4 11a7 7 0 1 0 14 0 7 7 0 0 0-14 0M16 16l5 5M8 11h6',
  chart: 'M4 4v16h16M8 15l3.5-5 3.5 3 5-7',
  play: 'M7 5l12 7-12 7z',
  leave: 'M10 4H5v16h5M15 8l4 4-4 4M19 12H9',
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
