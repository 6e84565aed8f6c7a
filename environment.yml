# The conda route: `conda env create -f environment.yml && conda activate phasepursuit`.
# A test keeps this list in step with pyproject.toml.
name: phasepursuit
channels: [conda-forge, bioconda, mosek, nodefaults]
dependencies:
  - python>=3.11
  - numpy>=2.0
  - scipy>=1.13
  - numba>=0.61
  - h5py>=3.11
  - tqdm>=4.66
  - cvxpy>=1.6
  - mosek>=10
  - matplotlib>=3.9
  - filelock>=3.16
  - ipykernel>=6.29
  - jupytext>=1.16
  - nbconvert>=7.16
  - pandas>=2.2
  - pydantic>=2.9
  - pyyaml>=6.0
  - seaborn>=0.13
  - snakemake>=9.27
  - snakemake-executor-plugin-slurm>=1.0
  - tabulate>=0.9
  - pytest>=8.3
  - pytest-xdist>=3.6
  - pip
  - pip:
      - --editable .
