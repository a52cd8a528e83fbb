//! The depth-first walk that stops at every stage of every node.

use super::Walk;
use crate::expr::Expr;

/// How far a depth-first walk has come with a node. [`Walk::stages`] has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stage {
    /// None of its children has been visited.
    Enter,
    /// The child at this position is next.
    BeforeChild(usize),
    /// The child at this position is done.
    AfterChild(usize),
    /// All of its children are done.
    Leave,
}

/// The iterator of [`Walk::stages`], which has an example.
#[derive(Debug)]
pub struct Stages<'a> {
    walk: Walk<'a>,
    /// The root, until it is entered.
    start: Option<&'a Expr>,
    path: Vec<Frame<'a>>,
    skipping: bool,
}

#[derive(Debug)]
struct Frame<'a> {
    node: &'a Expr,
    children: &'a [Expr],
    stage: Stage,
}

impl<'a> Walk<'a> {
    /// Depth first, with a stop on entering a node, before and after each child, and on leaving.
    ///
    /// ```
    /// use model_runtime::{expr::Stage::*, prelude::*};
    /// let m = model! { var x; }?;
    /// let e = m.x.sin();
    /// let stages: Vec<_> = e.walk().stages().map(|(stage, _node)| stage).collect();
    /// assert_eq!(stages, [Enter, BeforeChild(0), Enter, Leave, AfterChild(0), Leave]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn stages(self) -> Stages<'a> {
        Stages { start: Some(self.root), walk: self, path: Vec::new(), skipping: false }
    }
}

impl<'a> Stages<'a> {
    /// After [`Stage::BeforeChild`], skips that child. After [`Stage::Enter`] or [`Stage::AfterChild`], skips the
    /// node's remaining children.
    pub fn skip_ahead(&mut self) {
        self.skipping = true;
    }

    fn enter(&mut self, node: &'a Expr) -> (Stage, &'a Expr) {
        self.path.push(Frame { node, children: self.walk.below(node), stage: Stage::Enter });
        (Stage::Enter, node)
    }
}

impl<'a> Iterator for Stages<'a> {
    type Item = (Stage, &'a Expr);

    fn next(&mut self) -> Option<Self::Item> {
        let skipping = std::mem::take(&mut self.skipping);
        if let Some(root) = self.start.take() {
            return Some(self.enter(root));
        }
        let Frame { node, children, stage } = self.path.last_mut()?;
        let next_child = match *stage {
            Stage::BeforeChild(position) if !skipping && self.walk.admits(&children[position]) => {
                let child = &children[position];
                return Some(self.enter(child));
            }
            Stage::BeforeChild(position) => position + 1,
            Stage::Enter | Stage::AfterChild(_) if skipping => children.len(),
            Stage::Enter => 0,
            Stage::AfterChild(position) => position + 1,
            Stage::Leave => {
                self.path.pop();
                let parent = self.path.last_mut()?;
                if let Stage::BeforeChild(position) = parent.stage {
                    parent.stage = Stage::AfterChild(position);
                }
                return Some((parent.stage, parent.node));
            }
        };
        *stage = if next_child < children.len() { Stage::BeforeChild(next_child) } else { Stage::Leave };
        Some((*stage, *node))
    }
}
