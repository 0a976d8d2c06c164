//! Translates the linear IR of rclc to native code with Cranelift.
