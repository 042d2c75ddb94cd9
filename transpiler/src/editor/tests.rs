//! The services on small programs. `tests/src/language_server` has the protocol and the disk.
