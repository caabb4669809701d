//! Gives the shared library the names that each platform's tools expect.

use std::env;
use std::path::PathBuf;

/// It changes only if programs that were linked against an earlier library would stop working.
const SONAME: &str = "libpsk31.so.0";

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let setting = |name: &str| env::var(name).unwrap_or_default();
    // The folder of the finished library is three above that of this script's output.
    let Some(folder) = PathBuf::from(setting("OUT_DIR")).ancestors().nth(3).map(PathBuf::from) else { return };
    if setting("CARGO_CFG_TARGET_ENV") == "msvc" {
        // The command's debug information is `psk31.pdb`.
        println!("cargo::rustc-cdylib-link-arg=/PDB:{}", folder.join("psk31_capi.pdb").display());
    } else if setting("CARGO_CFG_TARGET_VENDOR") == "apple" {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-current_version,{}", setting("CARGO_PKG_VERSION"));
    } else if setting("CARGO_CFG_TARGET_FAMILY") == "unix" && setting("CARGO_CFG_TARGET_OS") != "android" {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,{SONAME}");
        // A program that is linked against the library where it was built looks for it by that name. The link may be there.
        #[cfg(unix)]
        let _ = std::os::unix::fs::symlink("libpsk31.so", folder.join(SONAME));
    }
}
