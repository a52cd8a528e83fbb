//! Improves a point by moving single integer columns, as far as the rows' slack allows.

use crate::problem::Bounds;
use crate::solve::branch::tree::Tree;

impl Tree<'_, '_> {
    pub fn shift_downhill(&self, values: &mut [f64]) {
        if !self.relaxation.is_linear() {
            return;
        }
        let (problem, columns) = (self.stage.problem, &self.schedule.columns);
        let activity = |row| problem.rows.lane(row).map(|(col, entry)| entry * values[col]).sum();
        let mut activities: Vec<f64> = (0..problem.num_rows()).map(activity).collect();
        let direction = |col: usize| -problem.cost[col].signum();
        let room = |col: usize, value: f64| {
            let Bounds { lo, hi } = problem.col_bounds[col];
            if direction(col) > 0.0 { hi - value } else { value - lo }
        };
        let may_gain = |&col: &usize| problem.cost[col] != 0.0 && room(col, values[col]) >= 1.0;
        let mut order: Vec<_> = self.integer_cols.iter().copied().filter(may_gain).collect();
        order.sort_by(|&a, &b| problem.cost[b].abs().total_cmp(&problem.cost[a].abs()));
        for col in order {
            let allowed = columns.lane(col).map(|(row, entry)| {
                let (rate, Bounds { lo, hi }) = (direction(col) * entry, problem.row_bounds[row]);
                (if rate > 0.0 { hi } else { lo } - activities[row]) / rate
            });
            let steps = (allowed.fold(room(col, values[col]), f64::min) + 1e-12).floor();
            if steps >= 1.0 && steps.is_finite() {
                values[col] += direction(col) * steps;
                columns.lane(col).for_each(|(row, entry)| activities[row] += direction(col) * steps * entry);
            }
        }
    }
}
