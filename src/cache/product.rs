//! The two things that a language can be compiled to, and how their builds differ.

use super::manifest;
use super::toolchain::{Toolchain, cargo_home};
use anyhow::{Context, Result};
use plcc_generator::Language;
use plcc_generator::emit::{self, Audience, Module, Profile};
use plcc_generator::files::Files;
use std::env::consts::EXE_SUFFIX;

pub const WASM_TARGET: &str = "wasm32-unknown-unknown";

#[derive(Clone, Copy, PartialEq)]
pub enum Product {
    /// An executable for this machine.
    Interpreter(Profile),
    /// A WebAssembly module for a playground.
    Page,
}

impl Product {
    pub fn profile(self) -> Profile {
        match self {
            Product::Interpreter(profile) => profile,
            Product::Page => Profile::Traced,
        }
    }

    pub fn file_suffix(self) -> &'static str {
        if self == Product::Page { ".wasm" } else { EXE_SUFFIX }
    }

    pub fn target(self, toolchain: &Toolchain) -> Result<&str> {
        match self {
            Product::Interpreter(_) => toolchain.host().context("rustc did not name its host"),
            Product::Page => toolchain.require_target(WASM_TARGET).map(|()| WASM_TARGET),
        }
    }

    /// The `[dependencies]` that it needs, a line each.
    pub fn dependencies(self, language: &Language) -> String {
        let pictures = if self == Product::Page { manifest::PICTURES_DEPENDENCY } else { "" };
        manifest::dependencies(language) + pictures
    }

    pub fn modules(self, language: &Language, files: &Files) -> Vec<Module> {
        match self {
            Product::Interpreter(profile) => emit::executable(language, files, profile, Audience::Compiler),
            Product::Page => emit::page_library(language, files),
        }
    }
}

/// Compiled code has the paths of its sources, for panics. A page is published, so these flags for rustc take
/// its author's folders out of them.
pub fn flags_that_hide_folders() -> Vec<String> {
    let folders = [dirs::home_dir(), cargo_home(), super::root().ok()].into_iter().flatten();
    let with_real_paths =
        folders.flat_map(|folder| [dunce::canonicalize(&folder).ok(), Some(folder)]).flatten();
    with_real_paths.map(|folder| format!("--remap-path-prefix={}=~", folder.display())).collect()
}
