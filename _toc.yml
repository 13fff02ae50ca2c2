# Names are those of the files in book/, and of the pages on the site. People cite them.
format: jb-book
root: index
options:
  numbered: 1
parts:
  - caption: The method
    chapters:
      - file: sampling
      - file: estimator
  - caption: Theory
    chapters:
      - file: lemma-1
      - file: theorem-1
      - file: kernels
      - file: bandwidth
      - file: efficiency
  - caption: Applications
    chapters:
      - file: mutual-information
      - file: divergence
      - file: simulation
      - file: trees
      - file: body-fat
  - caption: Beyond the paper
    chapters:
      - file: better-estimates
      - file: hypothesis-tests
      - file: planning
      - file: your-data
  - caption: The verdict
    chapters:
      - file: ledger
      - file: errata
  - caption: Reference
    chapters:
      - file: re-execute
      - file: notation
      - file: file-formats
      - file: pitfalls
      - file: commands
      - file: api
      - file: data
      - file: cite
      - file: bibliography
