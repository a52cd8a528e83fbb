/// Settings for one solve.
#[derive(Clone, Debug, Default)]
pub struct Options {}
