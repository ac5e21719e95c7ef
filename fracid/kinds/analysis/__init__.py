"""An analysis: what a fixed or a fitted model does."""
