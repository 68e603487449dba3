import type { Example } from '../example.ts';

export const examples: Example[] = [
  {
    name: 'sum',
    aggs: { x: { sum: { field: 'change' } } },
    read: ({ x }) => x.value,
    reference: (events) => events.reduce((total, { change }) => total + change, 0),
  },
];
