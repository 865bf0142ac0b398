//! Environment and closure diagrams.
