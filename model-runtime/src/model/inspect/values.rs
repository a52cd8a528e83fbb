//! Values at a point.

use super::Inspect;
use crate::Error;
use crate::expr::{Graph, evaluate_all};
use num_traits::Float;

impl Inspect<'_> {
    /// The value at a point, which has one entry for each variable, in declaration order.
    ///
    /// # Errors
    /// If a handle belongs to another model.
    #[track_caller]
    pub fn eval<T: Float>(&self, point: &[T]) -> Result<T, Error> {
        self.check_handles()?;
        let graph = Graph::new([&self.expr], self.symbols());
        Ok(evaluate_all(&graph, self.symbols(), point)[graph.roots()[0]])
    }
}
