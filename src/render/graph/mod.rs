//! Reduction graphs.
