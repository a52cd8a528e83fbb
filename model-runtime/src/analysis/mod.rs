//! What can be proved about expressions, and rewriting that keeps their values.
