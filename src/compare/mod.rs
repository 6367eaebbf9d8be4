//! The search for a program on which two languages differ.
