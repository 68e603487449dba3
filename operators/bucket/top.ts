/** Keeps the first `size` items of an order. Most of a long input costs one comparison an item. */
export class Top<T> {
  /** Once full, a heap with the last item at its root. */
  private readonly items: T[] = [];

  constructor(
    private readonly size: number,
    private readonly compare: (a: T, b: T) => number,
  ) {}

  offer(item: T): void {
    const { items, size } = this;
    if (items.length < size) {
      if (items.push(item) === size) for (let i = (size >> 1) - 1; i >= 0; i--) this.sink(i, items[i]);
    } else if (size > 0 && this.compare(item, items[0]) < 0) this.sink(0, item);
  }

  sorted(): T[] {
    return this.items.toSorted(this.compare);
  }

  private sink(from: number, item: T): void {
    const { items, compare } = this;
    let at = from;
    for (let child = 2 * at + 1; child < items.length; child = 2 * at + 1) {
      if (child + 1 < items.length && compare(items[child + 1], items[child]) > 0) child++;
      if (compare(items[child], item) <= 0) break;
      items[at] = items[child];
      at = child;
    }
    items[at] = item;
  }
}
