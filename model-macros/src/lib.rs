//! The procedural macro behind `model_runtime::model!`.
