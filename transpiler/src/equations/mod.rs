//! Proves and solves equations.
