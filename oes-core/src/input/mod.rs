//! Scenario files and tables.
