//! Branch and cut.

mod cuts;
