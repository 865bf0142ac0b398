#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| steptree::fuzzing::rule_file(bytes));
