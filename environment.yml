# conda env create -f environment.yml && conda activate leanbci && make demo VENV=
name: leanbci
channels: [conda-forge, nodefaults]
dependencies:
  - python=3.11
  - make
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .[dev]
