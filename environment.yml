# The conda route: `conda env create -f environment.yml && conda activate phasepursuit`.
# These versions made the reference figures. A test keeps them in step with requirements.lock.
name: phasepursuit
channels: [conda-forge]
dependencies:
  - python=3.11
  - numpy==2.4.6
  - scipy==1.17.1
  - matplotlib-base==3.11.2
  # Snakemake imports this early. pip's build would load the system's C++ library, which may be too
  # old for conda-forge's packages.
  - highspy
  - pip
  # conda-forge lacks Snakemake and MOSEK, and follows the others' releases some time later.
  - pip:
      - snakemake==9.27.2
      - cvxpy==1.9.4
      - mosek==11.2.9
      - seaborn==0.13.2
      - jupytext==1.19.8
      - numba==0.68.1
      - pandas==3.1.2
      - pytest==9.2.0
      - pytest-xdist==3.9.0
      - --editable .[pipeline]
