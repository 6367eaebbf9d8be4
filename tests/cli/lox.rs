//! LOX and ABC beyond their own cases.
