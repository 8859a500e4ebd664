site_name: bassfit
strict: true
use_directory_urls: false  # so that the built pages also open from disk
hooks: [docs/hooks.py]
exclude_docs: |
  hooks.py
  __pycache__/
theme:
  name: material
  font: false  # nothing is loaded from elsewhere
  features: [content.code.copy, navigation.footer]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_options: {warn_unknown_params: false}
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            members_order: source
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
markdown_extensions:
  - admonition
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}
validation: {anchors: warn, omitted_files: warn, unrecognized_links: warn}
nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - One product:
      - how-to/read.md
      - how-to/app.md
      - how-to/what-you-know.md
      - how-to/holidays.md
      - how-to/trust.md
      - how-to/update.md
  - Decisions:
      - how-to/order.md
      - how-to/target.md
      - how-to/promotions.md
      - how-to/what-if.md
      - how-to/spending.md
  - Several products:
      - how-to/past-launches.md
      - how-to/prelaunch.md
      - how-to/portfolio.md
      - how-to/products.md
      - how-to/families.md
      - how-to/cluster.md
  - Networks:
      - how-to/networks.md
      - how-to/simulate.md
      - how-to/adoptions.md
      - how-to/next-adopters.md
  - Other tools:
      - how-to/pymc.md
      - how-to/sktime.md
      - how-to/nixtla.md
  - Methods:
      - methods/model.md
      - methods/decisions.md
      - methods/families.md
      - methods/networks.md
  - Evidence:
      - evidence/index.md
      - evidence/decisions.md
      - evidence/calibration.md
      - evidence/families.md
      - evidence/networks.md
      - evidence/speed.md
  - Reference:
      - reference/input-files.md
      - reference/outputs.md
      - reference/command-line.md
      - reference/api.md
      - glossary.md
  - Contributing:
      - contributing.md
      - code-map.md
