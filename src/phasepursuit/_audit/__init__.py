"""Judge the paper's tables and claims from the scores. docs/audit.md states the rules."""
