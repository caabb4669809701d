//! Writes the JavaScript that calls a wasm file. It must be of the same version as the `wasm-bindgen` in that file, and
//! one lock file sees to that.

use anyhow::{Result, bail};
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [wasm, folder] = &arguments[..] else { bail!("usage: psk31-bindgen WASM FOLDER") };
    let mut bindgen = Bindgen::new();
    bindgen
        .input_path(wasm)
        .out_name("native")
        .web(true)?
        .typescript(true)
        .remove_name_section(true)
        .remove_producers_section(true)
        .generate(folder)
}
