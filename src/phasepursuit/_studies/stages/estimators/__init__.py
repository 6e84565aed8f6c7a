"""The kinds of method that a study can name. Each module has `prepare(settings) -> Estimator`."""
