//! Part of the limits on memory.
