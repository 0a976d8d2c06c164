#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| rclc_fuzz::core(bytes));
