# %% [markdown]
# # A tour of phasepursuit
#
# We measure a signal through a random design, keep only noisy intensities, and get the signal back.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import phasepursuit as pp

rng = np.random.default_rng(0)
x = pp.model.random_signal(16, rng)
A = pp.model.gaussian_design(96, 16, rng)
clean = np.abs(A @ x) ** 2
sigma = pp.model.noise_level(clean, snr_db=25)
y = pp.model.add_noise(clean, sigma, rng)

result = pp.solve(A, y)
result

# %% [markdown]
# ## Error bars
#
# `solve` saw neither x nor σ. Here are its estimates beside the truth.

# %%
pd.DataFrame(
    {
        "estimated": [result.sigma, result.expected_mse],
        "true": [sigma, pp.model.squared_error(result.x, x)],
    },
    index=["noise level", "squared error"],
)

# %%
entries = np.arange(x.size)
_, axes = plt.subplots(figsize=(7, 3))
axes.errorbar(
    entries, np.abs(result.x), 1.96 * result.amplitude_std, fmt=".", label="estimate, 95%"
)
axes.plot(entries, np.abs(x), "k_", markersize=12, label="truth")
axes.set(xlabel="Entry", ylabel="Amplitude")
axes.legend()
plt.show()

# %% [markdown]
# ## The paper's methods and the bound
#
# Intensities cannot see a global phase, so `squared_error` removes it first. The bound is on the
# mean error: a single trial may fall below it.

# %%
methods = ["b-fpp", "ls-fpp", "phaselift", "phasecut", "wf", "gs"]
errors = {name: pp.model.squared_error(pp.solve(A, y, name).x, x) for name in methods}
errors["bound"] = np.trace(pp.bounds.complex_signal(A, x, sigma))
(10 * np.log10(pd.Series(errors))).round(2).to_frame("squared error (dB)")

# %% [markdown]
# Each convex program also exists as printed, in CVXPY. It is far slower, and gives the same x.

# %%
native, literal = (pp.solve(A, y, "ls-fpp", backend=name) for name in ("native", "cvxpy"))
pp.model.squared_error(native.x, literal.x)

# %% [markdown]
# ## When not to trust it
#
# A real design cannot tell x from its conjugate. The result says so.

# %%
pp.solve(A.real, np.abs(A.real @ x) ** 2).warnings

# %% [markdown]
# ## Tones, from fewer measurements than samples

# %%
frequencies = [-0.7, 0.45]
B = pp.model.gaussian_design(24, 32, rng)
power = np.abs(B @ pp.model.harmonic_signal(frequencies, 32)) ** 2
tones = pp.harmonics(B, pp.model.add_noise(power, pp.model.noise_level(power, 30), rng), count=2)
pd.DataFrame({"true": frequencies, "estimate": tones.frequencies, "error bar": tones.frequency_std})

# %% [markdown]
# ## An image, without a matrix

# %%
across, down = np.meshgrid(*[np.linspace(-1, 1, 64)] * 2)
image = np.exp(2j * np.exp(-4 * (across**2 + down**2)))
patterns = pp.CodedDiffraction(pp.model.random_masks((6, 64, 64), rng))
power = np.abs(patterns @ image.ravel()) ** 2
found = pp.solve(patterns, pp.model.add_noise(power, pp.model.noise_level(power, 25), rng))

_, pair = plt.subplots(1, 2, figsize=(6, 3))
pictures = {"True phase": image, "Estimated phase": pp.model.align(found.x, image.ravel())}
for axes, (title, picture) in zip(pair, pictures.items(), strict=True):
    axes.imshow(np.angle(picture).reshape(64, 64), vmin=0, vmax=2)
    axes.set(title=title, xticks=[], yticks=[])
plt.show()
