//! Intersection types for λ®: derivations, their checker and their inference.
