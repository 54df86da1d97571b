# What the jobs need. memm itself comes from the checkout or install that runs the workflow.
name: memm
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - bgen>=1.10,<2
      - cyvcf2>=0.31
      - fslpy>=3.29
      - h5py>=3.10
      - isal>=1.7
      - jinja2>=3.1
      - jsonschema>=4.21
      - lazy-loader>=0.4
      - matplotlib>=3.9
      - nibabel>=5.2
      - nilearn>=0.13
      - numba>=0.61
      - numpy>=2.0
      - openpyxl>=3.1
      - pandas>=2.2
      - pgenlib>=0.91
      - psutil>=5.9
      - pyarrow>=17
      - pyliftover>=0.4.1
      - pyyaml>=6.0
      - rdata>=0.11
      - rich>=13
      - scikit-learn>=1.6
      - scipy>=1.13
      - snakemake>=9.27,<10
      - snakemake-executor-plugin-slurm>=2.8
      - statsmodels>=0.14
      - threadpoolctl>=3.5
      - typer>=0.19
