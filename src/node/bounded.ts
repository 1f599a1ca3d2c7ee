/**
 * Works through the items, at most `limit` at a time. After a failure it starts no more, lets those
 * under way finish, and throws the first error.
 */
export async function forEachBounded<T>(
  items: Iterable<T>,
  limit: number,
  work: (item: T) => Promise<void>,
): Promise<void> {
  const queue = items[Symbol.iterator]();
  const errors: unknown[] = [];
  const drain = async (first: T): Promise<void> => {
    try {
      await work(first);
      while (errors.length === 0) {
        const next = queue.next();
        if (next.done) return;
        await work(next.value);
      }
    } catch (error) {
      errors.push(error);
    }
  };
  const lanes: Promise<void>[] = [];
  while (lanes.length < limit) {
    const next = queue.next();
    if (next.done) break;
    lanes.push(drain(next.value));
  }
  await Promise.all(lanes);
  if (errors.length > 0) throw errors[0];
}
