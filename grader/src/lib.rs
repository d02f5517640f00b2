//! Suites, comparison, submissions, isolation and reports.
