# `make docs` builds the manual into site/. docs/theme/hooks.py chooses its files.
site_name: pysensitivity
site_description: Shapley effects for dependent inputs, with the same numbers as R's sensitivity package
strict: true
use_directory_urls: false
hooks: [docs/theme/hooks.py]
watch: [README.md, CONTRIBUTING.md, vignettes, pysensitivity]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # The site loads nothing from the network.
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
extra_css: [docs/theme/manual.css]
extra:
  # The offline plugin fetches a script unless one with "iframe-worker" in its name is listed.
  polyfills: [assets/instead-of-iframe-worker.js]

markdown_extensions:
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.highlight
  - pymdownx.superfences
  - tables
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search:
      separator: '[\s\-,:!=\[\]()"`/.]+'
  - offline
  - mkdocstrings:
      custom_templates: docs/theme/templates
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_options: {warn_missing_types: false}
            docstring_section_style: list
            extensions: [docs/theme/docstrings.py]
            heading_level: 2
            inherited_members: true
            line_length: 88
            members: false
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_labels: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - Home: README.md
  - docs/questions.md
  - Tutorials:
      - vignettes/README.md
      - vignettes/8-flood-model.md
      - vignettes/2-why-shapley-effects.md
      - vignettes/3-choosing-an-estimator.md
      - vignettes/4-real-data.md
      - vignettes/9-posterior-to-decision.md
      - vignettes/5-external-simulator.md
      - vignettes/1-from-r-to-python.md
      - vignettes/6-regression-tests.md
      - vignettes/7-morris-sobol-shapley.md
      - vignettes/10-screening-with-hsic.md
  - Reference:
      - Overview: docs/reference.md
      - docs/command-line.md
      - docs/tables.md
      - docs/events.md
      - docs/api/effects.md
      - docs/api/results.md
      - docs/api/distributions.md
      - docs/api/r-shapley.md
      - docs/api/r-sobol.md
      - docs/api/r-regression.md
      - docs/api/r-measures.md
      - docs/api/r-objects.md
      - docs/api/r-base.md
      - docs/api/test-models.md
      - docs/api/errors.md
  - Coming from R:
      - docs/r-to-python.md
      - docs/parity.md
      - docs/r-sobol-morris.md
      - docs/r-regression.md
      - docs/r-measures.md
      - docs/r-draws.md
  - Background:
      - docs/methods.md
      - docs/accuracy.md
      - docs/performance.md
      - docs/limits.md
      - docs/file-format.md
  - Development:
      - CONTRIBUTING.md
      - docs/architecture.md
