//! Faults that reading a rule file can find.
