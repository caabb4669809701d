//! Links a microcontroller's programs by one of the maps in `memory`.

fn main() {
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "none") {
        let part = if std::env::var_os("CARGO_FEATURE_LARGE").is_some() { "large" } else { "small" };
        println!("cargo::rustc-link-search={}/memory/{part}", env!("CARGO_MANIFEST_DIR"));
        println!("cargo::rustc-link-arg=-Tlink.x");
    }
}
