//! Derivatives of one expression.

use super::{Differentiator, Inspect};
use crate::Error;
use crate::diff;
use crate::expr::{Expr, Var};

impl Inspect<'_> {
    /// Records the expression, to be evaluated and differentiated at many points. [`Differentiator`] has an example.
    ///
    /// # Errors
    /// If a handle belongs to another model.
    #[track_caller]
    pub fn differentiator(&self) -> Result<Differentiator, Error> {
        Differentiator::new(&self.store.symbols, std::slice::from_ref(&self.expr))
    }

    /// The derivative by each variable, in declaration order. At a kink it is that of one of the pieces, or between.
    ///
    /// ```
    /// # use model_runtime::prelude::*;
    /// let m = model! { var x; var y; }?;
    /// let (f, point) = (m.inspect(m.x * m.x * m.y), [3.0, 2.0]);
    /// assert_eq!(f.gradient(&point)?, [12.0, 9.0]);
    /// assert_eq!(f.directional_derivative(&point, &[1.0, -1.0])?, 3.0);
    /// assert_eq!(f.hessian_times(&point, &[1.0, 0.0])?, [4.0, 6.0]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`eval`](Self::eval), and if a derivative is not finite or a user's operator lacks it.
    #[track_caller]
    pub fn gradient(&self, point: &[f64]) -> Result<Vec<f64>, Error> {
        let mut gradient = vec![0.0; point.len()];
        self.differentiator()?.gradient(point, &[1.0], &mut gradient)?;
        Ok(gradient)
    }

    /// The derivative along `direction`, by forward mode.
    ///
    /// # Errors
    /// As for [`gradient`](Self::gradient), which has an example.
    #[track_caller]
    pub fn directional_derivative(&self, point: &[f64], direction: &[f64]) -> Result<f64, Error> {
        let mut derivative = [0.0];
        self.differentiator()?.jacobian_times(point, direction, &mut derivative)?;
        Ok(derivative[0])
    }

    /// The Hessian times `direction`, without forming the Hessian.
    ///
    /// # Errors
    /// As for [`gradient`](Self::gradient), which has an example.
    #[track_caller]
    pub fn hessian_times(&self, point: &[f64], direction: &[f64]) -> Result<Vec<f64>, Error> {
        let mut product = vec![0.0; point.len()];
        self.differentiator()?.hessian_times(point, &[1.0], direction, &mut product)?;
        Ok(product)
    }

    /// The derivative by `var`, as an expression that shares nodes with this one.
    ///
    /// Parameters stay parameters. Named expressions are differentiated as they are defined now. Where a user's operator
    /// lacks a derivative, evaluating the result is an error.
    ///
    /// ```
    /// # use model_runtime::prelude::*;
    /// let m = model! { var x; var y; }?;
    /// assert_eq!(m.inspect(m.x.sin() + m.y).derivative(m.x)?, m.x.cos());
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If a handle belongs to another model.
    #[track_caller]
    pub fn derivative(&self, var: Var) -> Result<Expr, Error> {
        self.check_handles()?;
        self.symbols().position_of(var)?;
        Ok(diff::derivative(&self.expr, var, self.symbols()))
    }
}
