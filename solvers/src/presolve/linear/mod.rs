//! The reductions that hold for linear programs, one a file. Each is also safe for integer columns and logic.

mod aggregation;
mod dependent_equations;
mod dominated_columns;
mod doubleton_equation;
mod dual_fixing;
mod fixed_column;
mod forcing_row;
mod implied_bounds;
mod parallel;
mod parallel_columns;
mod parallel_rows;
mod redundant_row;
mod singleton_column;
mod singleton_row;
mod substitution;

pub(super) use aggregation::Aggregation;
pub(super) use dependent_equations::DependentEquations;
pub(super) use dominated_columns::DominatedColumns;
pub(super) use doubleton_equation::DoubletonEquation;
pub(super) use dual_fixing::DualFixing;
pub(super) use fixed_column::FixedColumn;
pub(super) use forcing_row::ForcingRow;
pub(super) use implied_bounds::ImpliedBounds;
pub(super) use parallel_columns::ParallelColumns;
pub(super) use parallel_rows::ParallelRows;
pub(super) use redundant_row::RedundantRow;
pub(super) use singleton_column::SingletonColumn;
pub(super) use singleton_row::SingletonRow;
