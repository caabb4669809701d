//! The header is what the code says. `examples/run` tests the library from C.

#[test]
fn the_header_is_up_to_date() {
    let config = cbindgen::Config::from_file("cbindgen.toml").unwrap();
    let mut header = Vec::new();
    cbindgen::Builder::new().with_config(config).with_src("src/lib.rs").generate().unwrap().write(&mut header);
    if std::env::var_os("UPDATE").is_some() {
        std::fs::write("include/psk31.h", &header).unwrap();
    }
    assert!(std::fs::read("include/psk31.h").unwrap() == header, "run `UPDATE=1 cargo test -p psk31-capi`");
}
