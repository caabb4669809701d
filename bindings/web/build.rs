//! Sets how the module is linked.

fn main() {
    // A scanner is built on the stack, and wasm's usual 1 MiB leaves too little to spare.
    if std::env::var("CARGO_CFG_TARGET_FAMILY").is_ok_and(|family| family.contains("wasm")) {
        println!("cargo::rustc-link-arg=-zstack-size={}", 4 << 20);
    }
}
