//! Prints the public API in a file of rustdoc's JSON, an item a line. `check` runs it.

use regex::{Captures, Regex};
use std::collections::HashSet;

/// Markers that no program can name.
const MARKERS: [&str; 4] = ["::Freeze ", "::UnsafeUnpin ", "::StructuralPartialEq ", "UnwindSafe "];

/// Methods that come with a standard trait. The trait's own line says all.
const DERIVED: [&str; 7] = ["::clone(", "::eq(", "::fmt(", "::hash<", "::format(", "::serialize<", "::deserialize<"];

/// Leaves the modules out of each path to a type or a trait of our crates, unless it is one that this crate makes public.
/// So the listing stays the same when a private file moves.
fn without_private_modules(line: &str, public_modules: &HashSet<&str>, path: &Regex) -> String {
    let shorten = |parts: &Captures<'_>| {
        if public_modules.contains(&parts["module"]) {
            parts[0].to_owned()
        } else {
            format!("{}::{}", &parts["crate"], &parts["item"])
        }
    };
    path.replace_all(line, shorten).into_owned()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let file = std::env::args_os().nth(1).ok_or("name a JSON file")?;
    let api = public_api::Builder::from_rustdoc_json(file).omit_blanket_impls(true).build()?;
    let lines: Vec<String> = api.items().map(ToString::to_string).collect();
    let public_modules = lines.iter().filter_map(|line| line.strip_prefix("pub mod ")).collect();
    let path = Regex::new(r"\b(?<module>(?<crate>psk31_[a-z]+|varicode)(::[a-z0-9_]+)+)::(?<item>[A-Z])")?;
    for line in &lines {
        let is_derived = line.starts_with("pub fn") && DERIVED.iter().any(|method| line.contains(method));
        if !is_derived && !MARKERS.iter().any(|marker| line.contains(marker)) {
            println!("{}", without_private_modules(line, &public_modules, &path));
        }
    }
    Ok(())
}
