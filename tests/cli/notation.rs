//! Operators, optional parts, tokens that span lines, whole files and recovery.
