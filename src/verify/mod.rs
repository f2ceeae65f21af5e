//! Problems with known answers, and the limits that a run of each must meet.

mod exact;
