/** An integer column's missing value. */
export const MISSING: i32 = i32.MIN_VALUE;

/** Typed values by their position. */
export class At {
  @inline
  static get<T>(array: usize, position: usize): T {
    return load<T>(array + position * sizeof<T>());
  }

  @inline
  static set<T>(array: usize, position: usize, value: T): void {
    store<T>(array + position * sizeof<T>(), value);
  }

  @inline
  static add<T>(array: usize, position: usize, value: T): void {
    const address = array + position * sizeof<T>();
    store<T>(address, load<T>(address) + value);
  }
}
