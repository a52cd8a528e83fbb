//! Newton directions, with the sides eliminated from the system.
//!
//! The regularisation is proximal (Friedlander and Orban, "A primal-dual regularized interior-point method for convex
//! quadratic programs", 2012): it damps each step and does not move the solution.

use super::form::Form;
use super::iterate::Iterate;
use super::residuals::Residuals;
use crate::solve::StopReason;
use crate::solve::kkt::{Accuracy, Kkt, Split};
use crate::solve::vector::max_norm;

pub(super) struct Newton {
    kkt: Kkt,
    regularization: f64,
    rhs: Split,
    accuracy: Accuracy,
    inverse_gaps: Vec<f64>,
}

impl Newton {
    pub fn new(form: &Form, kkt: Kkt, regularization: f64) -> Self {
        let Iterate { main, gaps, .. } = Iterate::zeros(form);
        Self { kkt, regularization, rhs: main, accuracy: Accuracy { cols: 1.0, rows: 1.0 }, inverse_gaps: gaps }
    }

    pub fn factorize(&mut self, form: &Form, point: &Iterate, residuals: &Residuals) -> Result<(), StopReason> {
        let diagonal = self.kkt.diagonal_mut();
        diagonal.cols.fill(0.0);
        for (index, side) in form.sides.iter().enumerate() {
            self.inverse_gaps[index] = point.gaps[index].recip();
            diagonal.cols[side.col] += point.prices[index] * self.inverse_gaps[index];
        }
        // The damping is relative to each unknown's size, so that large solutions are reached as fast as small ones.
        let mean_product = residuals.measures.mean_product;
        let (reach, dual_reg) = (1e-2, 1.0);
        let floor = 1.0;
        for (curvature, value) in diagonal.cols.iter_mut().zip(&point.main.cols) {
            let inverse_size = (floor + value.abs()).recip();
            // A column with no bound nearby is given the weight of one that has, or it would swamp its rows.
            let least = (reach * mean_product * inverse_size).min(1e-4) + self.regularization;
            *curvature = curvature.max(least * inverse_size);
        }
        for (shift, dual) in diagonal.rows.iter_mut().zip(&point.main.rows) {
            *shift = dual_reg * self.regularization / (1.0 + dual.abs());
        }

        // An error far below the present residual, or below what the gap makes visible, changes nothing.
        let negligible = (1e-3 * residuals.measures.gap).clamp(1e-14, 1e-7);
        let allowed = |residual: &[f64]| (0.05 * max_norm(residual)).max(negligible);
        self.accuracy = Accuracy { cols: allowed(&residuals.cols), rows: allowed(&residuals.rows) };
        self.rhs.rows.copy_from_slice(&residuals.rows);
        self.kkt.factorize()
    }

    /// The direction that removes the residuals and changes each side's product by `changes`, to first order.
    pub fn solve(&mut self, form: &Form, point: &Iterate, residuals: &Residuals, changes: &[f64], out: &mut Iterate) {
        self.rhs.cols.copy_from_slice(&residuals.cols);
        for (index, side) in form.sides.iter().enumerate() {
            let change = changes[index] - point.prices[index] * residuals.sides[index];
            self.rhs.cols[side.col] -= side.sign * change * self.inverse_gaps[index];
        }
        self.kkt.solve(&self.rhs, self.accuracy, &mut out.main);
        for (index, side) in form.sides.iter().enumerate() {
            let gap = side.sign * out.main.cols[side.col] + residuals.sides[index];
            out.gaps[index] = gap;
            out.prices[index] = (changes[index] - point.prices[index] * gap) * self.inverse_gaps[index];
        }
    }
}
