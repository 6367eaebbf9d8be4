//! Grading a class: its submissions, their scores and the reports.
