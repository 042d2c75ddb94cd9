//! Tests in Refal.
