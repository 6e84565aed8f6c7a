"""The default method under a prior: `fit` searches, `entries` selects, and `trust` judges."""
