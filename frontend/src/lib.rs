//! Reads λ-calculus sources for rclc: parsing, name resolution, imports and binary lambda calculus.
