import { z } from 'zod';
import { type GeoBox, geohashBox } from '../field/geo-point.ts';
import { parseDouble } from '../field/numeric.ts';
import type { Json } from '../json.ts';
import { type JsonPath, refuse } from '../request/error.ts';
import { anyJson, number, parse, strict } from '../request/schema.ts';
import { at, type QueryType } from './contract.ts';
import { anyPoint, geoShape, readPoint, validate } from './parts/geo.ts';
import { anyCase, queryParams, splitField } from './parts/params.ts';

const schema = queryParams({ ...geoShape, type: anyCase('memory', 'indexed').optional() });

const side = number().optional();
const corner = anyJson.optional();
const boxSchema = strict({
  top: side,
  bottom: side,
  left: side,
  right: side,
  top_left: corner,
  top_right: corner,
  bottom_left: corner,
  bottom_right: corner,
  wkt: z.string().optional(),
});

function fromWkt(wkt: string, path: JsonPath): Partial<GeoBox> {
  const sides = /^bbox\s*\(([^()]*)\)$/i.exec(wkt.trim())?.[1].split(',').map(parseDouble);
  if (sides?.length !== 4) refuse([...path, 'wkt'], 'must be "BBOX (left, right, top, bottom)"');
  const [left, right, top, bottom] = sides;
  return { left, right, top, bottom };
}

function readBox(given: Json, path: JsonPath): GeoBox {
  const params = parse(boxSchema, given, path);
  const box: { -readonly [Side in keyof GeoBox]?: number } =
    params.wkt === undefined ? params : fromWkt(params.wkt, path);
  for (const vertical of ['top', 'bottom'] as const) {
    for (const horizontal of ['left', 'right'] as const) {
      const name = `${vertical}_${horizontal}` as const;
      const value = params[name];
      if (value === undefined) continue;
      if (params.wkt !== undefined) refuse([...path, name], 'cannot be given together with "wkt"');
      // A geohash stands for that corner of its cell.
      const cell = typeof value === 'string' ? geohashBox(value) : undefined;
      const point = readPoint(value, [...path, name]);
      box[vertical] = cell?.[vertical] ?? point.lat;
      box[horizontal] = cell?.[horizontal] ?? point.lon;
    }
  }
  const lacking = (['top', 'left', 'bottom', 'right'] as const).find((name) => box[name] === undefined);
  if (lacking) refuse(path, `the box has no ${lacking}; give "top_left" and "bottom_right"`);
  return box as GeoBox;
}

export const geoBoundingBox: QueryType = (body, outer) => {
  const [name, given, rest] = splitField(body, Object.keys(schema.shape), outer);
  const method = parse(schema, rest, outer.path).validation_method;
  const scope = at(outer, name);
  const box = readBox(given, scope.path);
  if (box.top <= box.bottom) refuse(scope.path, `the top, ${box.top}, must be above the bottom, ${box.bottom}`);
  if (box.left === box.right) refuse(scope.path, 'left and right cannot be the same');
  const { lat: top, lon: left } = validate({ lat: box.top, lon: box.left }, method, scope.path);
  const { lat: bottom, lon: right } = validate({ lat: box.bottom, lon: box.right }, method, scope.path);
  const allRound = box.right > box.left && (box.right - box.left) % 360 === 0;
  // A box whose left is east of its right crosses the date line.
  const across = (lon: number): boolean => (left <= right ? lon >= left && lon <= right : lon >= left || lon <= right);
  const field = scope.fields.values(name, scope.path);
  return anyPoint(field, ({ lat, lon }) => lat >= bottom && lat <= top && (allRound || across(lon)), scope);
};
