//! The simplifier and the linear intermediate representation of rclc.
