//! Tells the build script of `plcc-rs` where this crate's sources are. Chooses a kind of stack, and of console.

use std::env;

fn main() {
    println!("cargo::metadata=root={}", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rerun-if-changed=build.rs");

    // These are the targets for which Cargo.toml depends on corosensei. Setting
    // `PLCC_RS_NO_STACK_SWITCH` lets the fallback be tested on them too.
    let is_x86 = env::var("CARGO_CFG_TARGET_ARCH").is_ok_and(|arch| arch.starts_with("x86"));
    let has_corosensei = is_x86 || env::var_os("CARGO_CFG_UNIX").is_some();
    println!("cargo::rerun-if-env-changed=PLCC_RS_NO_STACK_SWITCH");
    println!("cargo::rustc-check-cfg=cfg(switches_stacks)");
    if has_corosensei && env::var_os("PLCC_RS_NO_STACK_SWITCH").is_none() {
        println!("cargo::rustc-cfg=switches_stacks");
    }

    // An interpreter in WebAssembly has a playground's page for its console.
    let is_wasm = env::var("CARGO_CFG_TARGET_FAMILY").is_ok_and(|family| family == "wasm");
    println!("cargo::rustc-check-cfg=cfg(in_page)");
    if is_wasm && env::var_os("CARGO_FEATURE_CONSOLE").is_some() {
        println!("cargo::rustc-cfg=in_page");
    }
}
