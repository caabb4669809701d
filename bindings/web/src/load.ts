/** Loading the wasm module. */

import instantiate, * as exported from "./native.js";

type Source = URL | string | Response | BufferSource | WebAssembly.Module;

/** As much of Node as is needed. It is reached without an import, which a bundler would try to follow. */
interface Node {
  process?: { getBuiltinModule?(name: "node:fs"): { readFileSync(path: URL): Uint8Array<ArrayBuffer> } };
}

let loading: Promise<void> | undefined;
let isLoaded = false;

async function load(source: Source): Promise<void> {
  const files = (globalThis as Node).process?.getBuiltinModule?.("node:fs");
  const isFile = files && source instanceof URL && source.protocol === "file:";
  await instantiate({ module_or_path: isFile ? files.readFileSync(source) : source });
  isLoaded = true;
}

/** Loads the wasm file, from beside the package or from `source`. Once that has worked, later calls do nothing. */
export function init(source?: Source): Promise<void> {
  loading ??= load(source ?? new URL("native_bg.wasm", import.meta.url)).catch((error: unknown) => {
    loading = undefined;
    throw error;
  });
  return loading;
}

/** @internal The module's calls. */
export function native(): typeof exported {
  if (!isLoaded) {
    throw new Error("psk31 is not loaded yet: await init() first");
  }
  return exported;
}
