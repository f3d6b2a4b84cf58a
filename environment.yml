# A thin file over pip: pyproject.toml declares the dependencies. Not yet run under conda.
name: orbrel
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .[book,live,course,test]
