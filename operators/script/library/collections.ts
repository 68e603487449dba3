import { add } from '../arithmetic.ts';
import { allocate, SLOT_BYTES, step } from '../budget.ts';
import { compareValues, equals, identityOf } from '../equality.ts';
import { asBoolean, asDouble, asElements, asInt, asLambda, asString, checkIndex, inside, writable } from '../expect.ts';
import { fail } from '../failure.ts';
import { type Order, ScriptMap, ScriptSet } from '../map.ts';
import { join, toText } from '../text.ts';
import { int, type Lambda, Opaque, ScriptArray, Small, type Value } from '../value.ts';
import { type ClassDefinition, methods, type Package, Variadic } from './definition.ts';

/** A copy of a collection's elements, charged. Methods walk one, so that a lambda may change the original. */
export function copyOf(collection: Value): Value[] {
  const items = asElements(collection);
  step(items.length);
  allocate((items.length + 4) * SLOT_BYTES);
  return items.slice();
}

export function setOf(items: readonly Value[], order: Order = 'hash'): ScriptSet {
  allocate(32 * SLOT_BYTES);
  const set = new ScriptSet(new ScriptMap(order));
  for (const item of items) set.add(item);
  return set;
}

export function predicate(value: Value): (item: Value) => boolean {
  const lambda = asLambda(value);
  return (item) => asBoolean(lambda(item));
}

/** `null` stands for the natural order. */
export function comparator(value: Value): (a: Value, b: Value) => number {
  if (value === null) return compareValues;
  const lambda = asLambda(value);
  return (a, b) => asDouble(lambda(a, b));
}

/** The first of the least, or with a `sign` of -1 of the greatest. */
export function least(items: readonly Value[], order: Value, sign = 1): Value | undefined {
  const compare = comparator(order);
  return items.length === 0 ? undefined : items.reduce((best, item) => (sign * compare(item, best) < 0 ? item : best));
}

function indexOf(items: readonly Value[], wanted: Value, last = false): number {
  step(items.length);
  return items[last ? 'findLastIndex' : 'findIndex']((item) => equals(item, wanted));
}

/** Makes the elements of a list those given. */
function refill(list: Value[], items: readonly Value[]): null {
  writable(list).length = 0;
  for (const item of items) list.push(item);
  return null;
}

function insert(list: Value[], index: number, items: readonly Value[]): boolean {
  allocate(items.length * 2 * SLOT_BYTES);
  step((list.length - checkIndex(index, list.length + 1)) >> 3);
  const tail = writable(list).splice(index);
  for (const part of [items, tail]) for (const item of part) list.push(item);
  return items.length > 0;
}

function removeAt(list: Value[], index: number): Value {
  step((list.length - checkIndex(index, list.length)) >> 5);
  return writable(list).splice(index, 1)[0];
}

function removeIf(collection: Value, test: (item: Value) => boolean): boolean {
  const items = copyOf(collection);
  const removed = items.map(test);
  if (collection instanceof ScriptSet)
    for (const item of items.filter((_, i) => removed[i])) collection.map.remove(item);
  else
    refill(
      asElements(collection),
      items.filter((_, i) => !removed[i]),
    );
  return removed.includes(true);
}

function memberOf(collection: Value): (item: Value) => boolean {
  const members = new Set(copyOf(collection).map(identityOf));
  return (item) => members.has(identityOf(item));
}

const sort = (list: Value, order: Value): null => refill(asElements(list), copyOf(list).sort(comparator(order)));
const extreme = (sign: number): Lambda[] => [
  (items) => least(copyOf(items), null, sign) ?? fail('the collection is empty'),
  (items, order) => least(copyOf(items), order, sign) ?? fail('the collection is empty'),
];
/** A constructor's one argument is a collection to copy, or a capacity. */
const initial = (value: Value): Value[] => copyOf(value instanceof Small ? [] : value);
const listClass: ClassDefinition = { methods: { new: [() => copyOf([]), initial] } };
const setClass = (order: Order): ClassDefinition => ({
  methods: { new: [() => setOf([], order), (from) => setOf(initial(from), order)] },
});
const comparing: Lambda = (key) => (a, b) => int(compareValues(asLambda(key)(a), asLambda(key)(b)));
const reverseOrder: Lambda = () => (a, b) => int(compareValues(b, a));

export const COLLECTIONS: Package = {
  classes: {
    ArrayList: listClass,
    LinkedList: listClass,
    HashSet: setClass('hash'),
    LinkedHashSet: setClass('insertion'),
    TreeSet: setClass('sorted'),
    List: { methods: { of: new Variadic((...items) => copyOf(items)) } },
    Arrays: {
      methods: {
        asList: copyOf,
        stream: (items) => new Opaque('Stream', copyOf(items)),
        toString: (items: Value) => toText(items),
      },
    },
    Collections: {
      methods: {
        sort: [(list) => sort(list, null), sort],
        reverse: (list) => refill(asElements(list), copyOf(list).reverse()),
        min: extreme(1),
        max: extreme(-1),
        frequency: (items, wanted) => int(copyOf(items).filter((item) => equals(item, wanted)).length),
        emptyList: () => copyOf([]),
        emptyMap: () => new ScriptMap(),
        singletonList: (item) => copyOf([item]),
        reverseOrder,
      },
    },
    Comparator: {
      methods: {
        naturalOrder: () => (a, b) => int(compareValues(a, b)),
        reverseOrder,
        comparing,
        comparingInt: comparing,
        comparingLong: comparing,
        comparingDouble: comparing,
      },
    },
  },
  methods: [
    methods('Function', (self) => self, { reversed: (self) => (a, b) => asLambda(self)(b, a) }),
    methods('Set', (self) => self as ScriptSet, {
      size: ({ map }) => int(map.size),
      isEmpty: ({ map }) => map.size === 0,
      contains: ({ map }, item) => map.entry(item) !== undefined,
      add: (self, item) => self.add(item),
      addAll: (self, items) => copyOf(items).filter((item) => self.add(item)).length > 0,
      remove: ({ map }, item) => map.remove(item),
      clear: ({ map }) => map.clear(),
      first: (self) => self.items().at(0) ?? fail('the set is empty'),
      last: (self) => self.items().at(-1) ?? fail('the set is empty'),
    }),
    methods('List DocValues Array', asElements, { getLength: (self) => int(self.length) }),
    methods('List DocValues', asElements, {
      size: (self) => int(self.length),
      isEmpty: (self) => self.length === 0,
      get: (self, index) => self[checkIndex(asInt(index), self.length)],
      contains: (self, item) => indexOf(self, item) >= 0,
      indexOf: (self, item) => int(indexOf(self, item)),
      lastIndexOf: (self, item) => int(indexOf(self, item, true)),
      subList: (self, from, to) =>
        copyOf(self.slice(checkIndex(asInt(from), asInt(to) + 1), checkIndex(asInt(to), self.length + 1))),
    }),
    methods('List', asElements, {
      add: [
        (self, item) => insert(self, self.length, [item]),
        (self, index, item) => insert(self, asInt(index), [item]),
      ],
      addAll: (self, items) => insert(self, self.length, copyOf(items)),
      set: (self, index, item) => writable(self).splice(checkIndex(asInt(index), self.length), 1, item)[0],
      remove: (self, index) => removeAt(self, asInt(index)),
      clear: (self) => refill(self, []),
      sort,
    }),
    methods('List Set', (self) => self, {
      removeIf: (self, test) => removeIf(self, predicate(test)),
      removeAll: (self, items) => removeIf(self, memberOf(items)),
      retainAll: (self, items) => {
        const kept = memberOf(items);
        return removeIf(self, (item) => !kept(item));
      },
    }),
    methods('List Set DocValues', copyOf, {
      containsAll: (self, items) => copyOf(items).every(memberOf(self)),
      toArray: (self) => new ScriptArray('def', self),
      stream: (self) => new Opaque('Stream', self),
      iterator: (self) => new Opaque('Iterator', self.reverse()),
      asList: (self) => self,
      forEach: (self, action) => {
        for (const item of self) asLambda(action)(item);
      },
      any: (self, test) => self.some(predicate(test)),
      every: (self, test) => self.every(predicate(test)),
      find: (self, test) => self.find(predicate(test)),
      findAll: (self, test) => self.filter(predicate(test)),
      collect: (self, change) => self.map((item) => asLambda(change)(item)),
      join: (self, separator) =>
        join(
          self.map((item) => toText(item)),
          asString(separator),
        ),
      sum: [
        (self) => self.map(asDouble).reduce<Value>(add, 0),
        (self, change) => self.map((item) => asDouble(asLambda(change)(item))).reduce<Value>(add, 0),
      ],
    }),
    methods('Iterator', (self) => inside<Value[]>(self, 'Iterator'), {
      hasNext: (rest) => rest.length > 0,
      next: (rest) => (rest.length > 0 ? rest.pop() : fail('the iterator has no more elements')),
    }),
  ],
};
