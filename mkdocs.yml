# `make docs` builds the manual into site/. Its pages need no network; its search needs `mkdocs serve`.
site_name: Pierrel Bayes
use_directory_urls: false
strict: true
hooks: [tools/site_hooks.py]
theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 2
extra_css: [site.css]
validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn
not_in_nav: /files/
markdown_extensions:
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences
  - toc: {permalink: true, slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}}
nav:
  - Home: index.md
  - Start:
      - guide.md
      - guide-ja.md
      - report.md
  - Use:
      - app.md
      - records.md
      - inspections.md
      - planning.md
      - ports.md
      - berth-file.md
      - loads.md
      - quays.md
      - deck.md
      - results.md
  - Understand:
      - worked-example.md
      - method.md
      - models.md
      - validation.md
      - validation-figures.md
      - uncertainty.md
      - speed.md
  - Other studies:
      - calibration.md
      - seismic.md
      - files/models/bearing/README.md
      - files/models/breakwater/README.md
  - Reference:
      - words.md
      - python.md
      - keys.md
      - files/CONTRIBUTING.md
