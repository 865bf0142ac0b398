//! Checking what students write against the rules.
