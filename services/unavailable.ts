/** Kafka, Redis or the disk cannot serve now. The message says which address and why, and holds no secret. */
export class UnavailableError extends Error {
  override readonly name = 'UnavailableError';
}
