//! `clean`: empties the cache.

use crate::{cache, output};
use anyhow::Result;
use std::io::Write;

pub fn run() -> Result<()> {
    let (folder, bytes) = cache::clean()?;
    Ok(writeln!(output::stdout(), "Removed {} from {}", indicatif::HumanBytes(bytes), folder.display())?)
}
