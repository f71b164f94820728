# conda env create -f environment.yml. The versions are those of requirements.txt, as with ./run.
name: josephson-lyapunov
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - pip
  - pip:
      - -r requirements.txt
      - -e .
