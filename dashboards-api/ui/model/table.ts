import { type Fields, fields, isFields, list, member, plain } from './json.ts';
import { unitOf } from './measures.ts';
import { bucketsOf, isTime, type Node } from './tree.ts';

export type Cell = string | number | bigint | boolean | Date | null;
type Row = ReadonlyMap<string, Cell>;

export interface Table {
  readonly columns: readonly { readonly name: string; readonly unit: string; readonly isKey: boolean }[];
  readonly rows: readonly (readonly Cell[])[];
}

const NOT_MEASURED = /\.(count|sum_of_squares|variance\w*)$/;

function flatten(name: string, value: unknown): [string, Cell][] {
  if (!isFields(value)) return [[name, Array.isArray(value) ? plain(value) : ((value ?? null) as Cell)]];
  return Object.entries(value).flatMap(([key, inner]) => flatten(name ? `${name}.${key}` : key, inner));
}

function metricCells(name: string, result: Fields): [string, Cell][] {
  const { meta: _, value, values, ...rest } = result;
  const byKey = Array.isArray(values) ? values.map(fields).map((item) => [item.key, item.value]) : undefined;
  return [
    ...(value === undefined ? [] : flatten(name, value)),
    ...flatten(name, byKey ? Object.fromEntries(byKey) : fields(values)),
    ...flatten(name, rest),
  ].filter(([column]) => !column.endsWith('_as_string'));
}

/** One row for each innermost bucket or hit, with the keys and values of the buckets around it. */
export function tabulate(nodes: readonly Node[], aggregations: Fields): Table {
  const columns = new Map<string, Table['columns'][number]>();
  const add = (row: Map<string, Cell>, cells: [string, Cell][], unit = '', isKey = false) => {
    for (const [name, cell] of cells) {
      if (!columns.has(name)) columns.set(name, { name, isKey, unit: NOT_MEASURED.test(name) ? '' : unit });
      row.set(name, cell);
    }
    return row;
  };

  function visit(level: readonly Node[], bucket: Fields, around: Row, prefix: string): Row[] {
    const row = new Map(around);
    const branches: (() => Row[])[] = [];
    const collect = (siblings: readonly Node[], body: Fields, before: string) => {
      for (const node of siblings) {
        if (!isFields(member(body, node.name))) continue;
        const result = fields(member(body, node.name));
        // The same name may stand at several levels.
        const name = around.has(before + node.name) ? `${prefix}${before}${node.name}` : before + node.name;
        if (node.kind === 'single') {
          add(row, flatten(`${name}.count`, result.doc_count));
          collect(node.children, result, `${name}.`);
        } else if (result.buckets) branches.push(() => expand(node, name, body, row));
        else if (result.hits) branches.push(() => hits(name, result, row));
        else add(row, metricCells(name, result), unitOf(node, siblings));
      }
    };
    collect(level, bucket, '');
    const rows = branches.flatMap((branch) => branch());
    return rows.length > 0 || row.size === 0 ? rows : [row];
  }

  function hits(name: string, result: Fields, around: Row): Row[] {
    return list(fields(result.hits).hits).map((hit) =>
      add(new Map(around), flatten(name, fields(hit)._source ?? fields(hit).fields)),
    );
  }

  function expand(node: Node, name: string, parent: Fields, around: Row): Row[] {
    return bucketsOf(node, parent).flatMap(({ label, body }) => {
      const key = isTime(node) ? new Date(Number(body.key)) : label;
      const isRaw = body.key !== undefined && body.key_as_string === undefined;
      const row = add(new Map(around), isRaw ? flatten(name, body.key) : [[name, key]], '', true);
      add(row, flatten(`${name}.count`, body.doc_count));
      if (body.score !== undefined) add(row, flatten(name, { score: body.score, bg_count: body.bg_count }));
      return visit(node.children, body, row, `${name}.`);
    });
  }

  const rows = visit(nodes, aggregations, new Map(), '');
  return {
    columns: [...columns.values()],
    rows: rows.map((row) => [...columns.keys()].map((name) => row.get(name) ?? null)),
  };
}

function csvCell(cell: Cell): string {
  if (cell instanceof Date) return cell.toJSON() ?? '';
  if (typeof cell !== 'string') return String(cell ?? '');
  // A spreadsheet runs text that starts like a formula, also behind white space or in full-width signs.
  const harmless = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(harmless) ? `"${harmless.replaceAll('"', '""')}"` : harmless;
}

/** RFC 4180, with times in UTC. */
export function toCsv({ columns, rows }: Table): string {
  return [columns.map(({ name }) => name), ...rows].map((row) => `${row.map(csvCell).join(',')}\r\n`).join('');
}
