//! Compilers, virtual machines and a grader for four compiler courses.
