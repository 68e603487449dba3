// Loaded into the service with --expose-gc: on SIGUSR2 it collects garbage and prints the bytes still held.
process.on('SIGUSR2', () => {
  globalThis.gc();
  // Buffers are freed a turn after their objects.
  setImmediate(() => {
    globalThis.gc();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    console.log(`held ${heapUsed + arrayBuffers}`);
  });
});
