//! Prints the public API in a file of rustdoc's JSON, an item a line. `check` runs it.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("name a JSON file")?;
    let api = public_api::Builder::from_rustdoc_json(path).omit_blanket_impls(true).build()?;
    // Methods that come with a standard trait, and markers that no program can name, say nothing.
    let is_noise = |line: &str| {
        ["::Freeze ", "::UnsafeUnpin ", "::StructuralPartialEq ", "UnwindSafe "]
            .iter()
            .any(|marker| line.contains(marker))
    };
    let is_derived = |line: &str| {
        ["::clone(", "::eq(", "::fmt(", "::hash<", "::format(", "serialize<"].iter().any(|method| line.contains(method))
    };
    api.items()
        .map(ToString::to_string)
        .filter(|line| !is_noise(line) && !is_derived(line))
        .for_each(|line| println!("{line}"));
    Ok(())
}
