//! `show`, `help` and the `doc` page.
