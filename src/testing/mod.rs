//! Faults that random programs can find.
