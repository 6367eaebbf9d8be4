//! How a language is compiled. `rustc` is given these as flags, and a project from `--emit` has
//! them in its manifest, so that both interpreters behave alike.

use plcc_generator::emit::Profile;

/// An option that has the same name for `rustc -C` and in a Cargo profile.
pub struct Setting {
    name: &'static str,
    /// The value, in TOML syntax.
    value: &'static str,
}

/// The runtime must be compiled with this too.
pub const PANIC: Setting = Setting { name: "panic", value: "\"abort\"" };
pub const INCREMENTAL: Setting = Setting { name: "incremental", value: "true" };

/// An optimised build usually has no such checks, but a learner is better off with them.
const OVERFLOW_CHECKS: Setting = Setting { name: "overflow-checks", value: "true" };
const NO_DEBUG_ASSERTIONS: Setting = Setting { name: "debug-assertions", value: "false" };

/// The settings that compile a new language quickest.
pub const UNOPTIMISED: [Setting; 4] = [
    Setting { name: "opt-level", value: "0" },
    Setting { name: "codegen-units", value: "2" },
    OVERFLOW_CHECKS,
    NO_DEBUG_ASSERTIONS,
];

pub fn of_language(profile: Profile) -> [Setting; 4] {
    [
        Setting { name: "opt-level", value: if profile == Profile::Traced { "1" } else { "3" } },
        // With two codegen units, rustc runs a second optimisation pass (ThinLTO), which the specialised
        // copies of methods need. Other builds are incremental.
        if profile == Profile::Release { Setting { name: "codegen-units", value: "2" } } else { INCREMENTAL },
        OVERFLOW_CHECKS,
        NO_DEBUG_ASSERTIONS,
    ]
}

impl Setting {
    pub fn flag(&self) -> String {
        match self.name {
            // `rustc` wants the name of a folder.
            "incremental" => "-Cincremental=incremental".to_owned(),
            name => format!("-C{name}={}", self.value.trim_matches('"')),
        }
    }

    pub fn manifest_line(&self) -> String {
        format!("{} = {}\n", self.name, self.value)
    }
}
