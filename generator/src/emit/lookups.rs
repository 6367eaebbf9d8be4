//! The trait that variable lookups are sent through.
