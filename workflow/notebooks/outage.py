# %% [markdown]
# # From a cell of Table I down to one outage
#
# The workflow's files open with NumPy and pandas alone. We take one cell, LS-FPP from a random
# start on Gaussian designs, and follow it to a single trial. Build the tables first.

# %%
import json
import os
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import phasepursuit as pp

if Path.cwd().name == "notebooks":  # Jupyter starts here; the workflow starts at the root
    os.chdir("../..")

cell = "design == 'gaussian' and init == 'random' and method == 'ls-fpp'"
printed = pd.read_csv("figures/table1.csv").query(cell)
printed

# %% [markdown]
# ## The trials behind the cell
#
# The cell is the mean squared error of the trials without outage, in dB. The share of the others
# is the same cell of Table II.

# %%
scores = pd.read_csv("results/tables/scores/table1.csv").query(cell)
mean = 10 * np.log10(scores.query("outage == 0")["mse"].mean())
share = 100 * scores["outage"].mean()
np.testing.assert_allclose(mean, printed["value"], atol=1e-4)
np.testing.assert_allclose(share, pd.read_csv("figures/table2.csv").query(cell)["value"], atol=1e-4)
print(f"{len(scores)} trials: {mean:.4f} dB without outages, {share:.1f}% outages")

# %%
worst = scores.nlargest(5, "mse")[["trial", "status", "iterations", "mse", "outage"]]
worst

# %% [markdown]
# ## The worst trial
#
# The record of the scores lists the batches that they came from. The record in a batch of
# estimates names its trials and the method's options.

# %%
trial = worst["trial"].iloc[0]
sources = json.loads(Path("results/tables/scores/records/table1.csv.json").read_text())["inputs"]
batches = [np.load(path) for path in sources if "gaussian/estimates/ls-fpp_random" in path]
estimates = next(batch for batch in batches if trial in batch["trial"])
record = json.loads(str(estimates["record"]))
trials = np.load(next(iter(record["inputs"])))

row = np.flatnonzero(trials["trial"] == trial)[0]
A, x, y = trials["A"][trials["design"][row]], trials["x"][row], trials["y"][row]
print(record["path"], record["settings"]["options"], sep="\n")
print(f"squared error: {pp.model.squared_error(estimates['x'][row], x):.4f}")

# %% [markdown]
# ## Why it failed
#
# We solve it again from the recorded start, and from two better ones. The dotted line is the
# misfit that noise alone leaves at the true signal. A run that levels off above it is caught at a
# wrong stationary point: the data do not favour its answer, so more starts would have noticed.

# %%
options = record["settings"]["options"]
starts = {"random": trials["random_start"][row], "spectral": "spectral", "PhaseLift": "phaselift"}
runs = {name: pp.solve(A, y, "ls-fpp", x0=start, **options) for name, start in starts.items()}

_, axes = plt.subplots(figsize=(6, 3))
for name, run in runs.items():
    axes.semilogy(np.arange(1, run.iterations + 1), run.costs, label=f"{name} start")
axes.axhline(np.sum((y - np.abs(A @ x) ** 2) ** 2), color="black", linestyle=":", label="true x")
axes.set(xlabel="Step", ylabel="Cost")
axes.legend()
plt.show()

# %%
runs["auto"] = pp.solve(A, y)
pd.DataFrame(
    {
        name: {"squared error": pp.model.squared_error(run.x, x), "estimated σ": run.sigma}
        for name, run in runs.items()
    }
).T.assign(**{"true σ": trials["sigma"][row]})

# %% [markdown]
# From a shell, this command repeats the trial through the paper's program as printed:

# %%
print(f"phasepursuit replay {record['path']} --trial {trial} --backend cvxpy")
