"""The estimators. Each sees A and y only: never the true signal, a file or a figure."""
