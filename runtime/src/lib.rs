//! The runtime of programs compiled by rclc: heap, read-back, printing and limits.
