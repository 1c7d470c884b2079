//! The searches and the recognition against enumeration.

mod cases;
mod instance;
mod recognition;
mod searches;
