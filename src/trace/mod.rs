//! Records a run, and writes the page that steps through it. The `plcc-pictures` crate reads and draws the steps.

pub mod page;
pub mod record;
