//! A model in plain arrays, as one would fill them by hand for a solver's C interface.

use model_runtime::{Class, prelude::*};

#[derive(Default)]
pub struct Arrays {
    pub cost: Vec<f64>,
    pub offset: f64,
    pub squares: Vec<(u32, u32, f64)>,
    pub col_bounds: Vec<(f64, f64)>,
    pub row_bounds: Vec<(f64, f64)>,
    pub row_ends: Vec<usize>,
    pub cols: Vec<u32>,
    pub values: Vec<f64>,
}

impl Arrays {
    #[inline]
    pub fn var(&mut self, lo: f64, hi: f64, cost: f64) {
        self.col_bounds.push((lo, hi));
        self.cost.push(cost);
    }

    #[inline]
    pub fn row(&mut self, entries: impl IntoIterator<Item = (usize, f64)>, lo: f64, hi: f64) {
        for (col, value) in entries {
            self.cols.push(col as u32);
            self.values.push(value);
        }
        self.row_ends.push(self.cols.len());
        self.row_bounds.push((lo, hi));
    }

    /// A comparison is only fair if both sides build the same functions.
    pub fn assert_same_as<C: Class>(&self, model: &Model<C>) {
        let point: Vec<f64> = (0..self.cost.len()).map(|col| (col as f64).sin()).collect();
        let check = |expr: Expr<C>, want: f64| {
            let got = model.inspect(&expr).eval(&point).expect("a value");
            assert!((got - want).abs() < 1e-9, "got {got}, want {want}");
        };
        let squares = self.squares.iter().map(|&(i, j, weight)| weight * point[i as usize] * point[j as usize]);
        check(
            model.objective(),
            self.cost.iter().zip(&point).map(|(cost, x)| cost * x).chain(squares).sum::<f64>() + self.offset,
        );
        assert_eq!((model.num_vars(), model.num_constraints()), (self.cost.len(), self.row_ends.len()));
        assert!(model.vars().map(|var| model.bounds(var).expect("bounds")).eq(self.col_bounds.iter().copied()));
        for (row, constraint) in model.constraints().enumerate() {
            let entries = row.checked_sub(1).map_or(0, |previous| self.row_ends[previous])..self.row_ends[row];
            check(
                model.body(constraint).expect("a body"),
                entries.map(|k| self.values[k] * point[self.cols[k] as usize]).sum(),
            );
            assert_eq!(model.limits(constraint).expect("limits"), self.row_bounds[row]);
        }
    }
}
