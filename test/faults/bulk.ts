/** Appends over HTTP, and rejects with the service's answer unless every event is acknowledged. */
export async function bulk(service, topic, events) {
  const lines = events.map((event) => `{"index":{}}\n${JSON.stringify(event)}\n`);
  const { body, text } = await service.call('POST', `/${topic}/_bulk`, lines.join(''));
  if (body?.errors !== false) throw new Error(text.slice(0, 1000));
}
