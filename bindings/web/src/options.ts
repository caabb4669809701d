/** Checking the names of options. Their values are checked by the module. */

/** The options that are set. A name that is not `known` is refused, since it is most likely misspelt. */
export function checked<Options extends object>(options: Options, known: readonly (keyof Options)[]): object {
  if (typeof options !== "object" || options === null) {
    throw new TypeError(`the options must be an object, which may have: ${known.join(", ")}`);
  }
  const entries = Object.entries(options).filter(([, value]) => value !== undefined);
  for (const [name] of entries) {
    if (!known.includes(name as keyof Options)) {
      throw new TypeError(`there is no option ${name}; there are: ${known.join(", ")}`);
    }
  }
  return Object.fromEntries(entries);
}

/** The same, with the sample rate. That is an argument of its own, which is easily left out. */
export function withRate<Options extends object>(
  sampleRate: number,
  options: Options,
  known: readonly (keyof Options)[],
): object {
  if (sampleRate === undefined || typeof sampleRate === "object") {
    throw new RangeError("the sampleRate is missing: give it as a number, such as 8000, before any options");
  }
  return { ...checked(options, known), sampleRate };
}
