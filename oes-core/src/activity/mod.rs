//! Activities: work that waits for resources and takes time.
