/** An object in the module's memory. */

/** @internal It says so if it is used after it has been freed. */
export class Handle<Inner extends { free(): void }> {
  readonly #name: string;
  #inner?: Inner;

  constructor(name: string, inner: Inner) {
    this.#name = name;
    this.#inner = inner;
  }

  get inner(): Inner {
    if (!this.#inner) {
      throw new Error(`this ${this.#name} cannot be used after free(): make a new one`);
    }
    return this.#inner;
  }

  /** A second call does nothing. */
  free(): void {
    this.#inner?.free();
    this.#inner = undefined;
  }
}
