# conda env create --file envs/environment.yaml, then pip install --no-deps --editable .
name: mortgagelab
channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
  - pip:
      - --requirement requirements.lock
