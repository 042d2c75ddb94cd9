//! Services for an editor.
