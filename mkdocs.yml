site_name: fracid
strict: true
use_directory_urls: false # So that the site opens from a folder too.
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/links.py]
plugins: [search]
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
theme:
  name: readthedocs
  highlightjs: false # It would come from another site.
  navigation_depth: 2
extra_css: [site.css]
markdown_extensions:
  - codehilite: { noclasses: true, guess_lang: false }
  - toc: { permalink: true }
nav:
  - Start:
      - A first fit: index.md
      - Your own equations and data: tutorial.md
      - The web page: web.md
  - Gallery:
      - gallery/chaos.md
      - gallery/instrument.md
      - gallery/bifurcation.md
      - gallery/spectrum.md
      - gallery/hidden.md
  - How to:
      - Read a data file: data-files.md
      - State an experiment: experiments.md
      - Allow for the instrument: instrument.md
      - Fit spectra: spectra.md
      - Discover equations: discovery.md
      - Rank models: selection.md
      - Analyse a model: analysis.md
      - Use priors: posterior.md
      - Compare searches: comparing.md
      - Run the service: operations.md
  - Reference:
      - job-file.md
      - models.md
      - warnings.md
      - commands.md
      - python.md
      - grpc-api.md
  - Methods:
      - fitting.md
      - estimators.md
      - solvers.md
      - auto.md
      - algorithms.md
      - discovery-method.md
      - analysis-method.md
      - accuracy.md
      - performance.md
      - service-load.md
      - architecture.md
