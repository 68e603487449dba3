import type { IncomingMessage } from 'node:http';
import { createGunzip, createInflate, type Gunzip } from 'node:zlib';
import { type Json, parseJson } from '../../operators/json.ts';
import { type Limits, limitReason } from '../../operators/limits.ts';
import { quote, RequestError, reasonOf } from '../../operators/request/error.ts';

export type BodyLimit = 'maxBodyBytes' | 'maxBulkBytes';

const BYTE_ORDER_MARK = Buffer.from('\uFEFF');
/** Whatever walks a request recurses, so none may be deeper than the stack holds. */
const MOST_LEVELS = 500;

function decoderFor(encoding: string): Gunzip | undefined {
  if (encoding === 'identity') return undefined;
  if (encoding === 'gzip' || encoding === 'x-gzip') return createGunzip({ chunkSize: 2 ** 17 });
  if (encoding === 'deflate') return createInflate({ chunkSize: 2 ** 17 });
  throw new RequestError(`the Content-Encoding ${quote(encoding)} is not supported; use gzip`, { status: 415 });
}

/** Reads a body, of a GET too, and stops keeping it the moment it passes the limit, before or after decompression. */
export async function readBody(request: IncomingMessage, limits: Limits, limit: BodyLimit): Promise<Buffer> {
  const { headers } = request;
  const tooLarge = (reached?: number): RequestError =>
    new RequestError(limitReason(limits, limit, reached), { type: 'content_too_long_exception', status: 413 });
  const declared = Number(headers['content-length'] ?? 0);
  if (declared > limits[limit]) throw tooLarge(declared);
  if (declared === 0 && headers['transfer-encoding'] === undefined) return Buffer.alloc(0);
  const decoder = decoderFor(headers['content-encoding']?.toLowerCase() ?? 'identity');

  const body = await new Promise<Buffer>((resolve, reject) => {
    const source = decoder ? request.pipe(decoder) : request;
    const chunks: Buffer[] = [];
    let length = 0;
    const fail = (error: RequestError): void => {
      source.off('data', keep);
      chunks.length = 0;
      decoder?.destroy();
      // The rest is read and dropped: a client that is cut off while it sends never sees the answer.
      request.unpipe().resume();
      reject(error);
    };
    const keep = (chunk: Buffer): void => {
      length += chunk.length;
      if (length > limits[limit]) fail(tooLarge());
      else chunks.push(chunk);
    };
    source.on('data', keep).on('end', () => resolve(Buffer.concat(chunks.splice(0))));
    request.on('error', () => fail(new RequestError('the connection closed before the body ended')));
    decoder?.on('error', (error) => fail(malformed(`the body cannot be decompressed: ${error.message}`)));
  });
  return body.subarray(0, 3).equals(BYTE_ORDER_MARK) ? body.subarray(3) : body;
}

export function malformed(reason: string): RequestError {
  return new RequestError(reason, { type: 'parse_exception' });
}

function nestsTooDeep(text: string): boolean {
  let depth = 0;
  for (let i = 0; i < text.length && depth <= MOST_LEVELS; i++) {
    const letter = text[i];
    if (letter === '{' || letter === '[') depth++;
    else if (letter === '}' || letter === ']') depth--;
    else if (letter === '"') for (i++; i < text.length && text[i] !== '"'; i++) if (text[i] === '\\') i++;
  }
  return depth > MOST_LEVELS;
}

/** `what` names the text in an error. Undefined if it is blank. */
export function readJson(text: string, what: string): Json | undefined {
  if (text.trim() === '') return undefined;
  if (nestsTooDeep(text)) {
    throw malformed(`${what} has over ${MOST_LEVELS} levels of nesting, more than any --max-request-depth allows`);
  }
  try {
    return parseJson(text);
  } catch (error) {
    throw malformed(`${what} is not valid JSON: ${reasonOf(error)}`);
  }
}
