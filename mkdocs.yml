# The manual as a site: `make docs` writes results/site/, which needs no network.
site_name: mortgagelab
site_description: Credit risk of residential mortgages, from a loan tape to a report
site_dir: results/site
use_directory_urls: false  # so that the pages also open as files
hooks: [docs/site/hooks.py]
exclude_docs: /site/*.py
extra_css: [site/style.css]

theme:
  name: material
  font: false
  icon: {logo: material/home-analytics}
  palette: {primary: blue grey, accent: blue}
  features: [navigation.sections, navigation.footer, content.code.copy]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [workflow]
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            members_order: source
            show_labels: false
            separate_signature: true
            show_signature_annotations: true
            line_length: 72
            docstring_section_style: list

markdown_extensions:
  - tables
  - toc: {permalink: true, toc_depth: 3}
  - pymdownx.highlight
  - pymdownx.superfences
  - pymdownx.arithmatex: {generic: true, inline_syntax: [dollar], block_syntax: [dollar]}

validation:
  nav: {omitted_files: warn}
  links: {anchors: warn, absolute_links: warn, unrecognized_links: warn}

not_in_nav: /repository/

nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - How-to guides:
      - Run your own tape: how-to/own-tape.md
      - Get macro data: how-to/macro-data.md
      - Add your own factor: how-to/own-factor.md
      - Run a stress test: how-to/stress-test.md
      - Work from Python: how-to/python.md
      - Brief a reserve committee: how-to/reserve-committee.md
      - Run on a cluster: how-to/cluster.md
      - Reproduce a run: reproducibility.md
      - Upgrade from 0.1.0: how-to/upgrading.md
  - Methods:
      - Factors: methods/factors.md
      - Default and prepayment: methods/hazards.md
      - Severity and insurance: methods/severity.md
      - A loan's month: methods/engine.md
      - The economy: methods/economy.md
      - Tail risk and tranches: methods/risk.md
      - Deals: methods/deals.md
      - Reserves and capital: methods/reserves.md
      - Backtests: methods/backtests.md
      - Checks and alarms: methods/checks.md
  - Reference models:
      - Prime: models/prime.md
      - Subprime: models/subprime.md
  - Evidence:
      - Validation on real data: validation.md
      - Speed and memory: performance.md
      - Limits: limits.md
  - The five papers:
      - The scorecard: replication/scorecard.md
      - Stein et al. (2011): replication/stein.md
      - Donchev (2009): replication/donchev.md
      - Ekhaus (2010): replication/ekhaus.md
      - Rajaratnam (2009): replication/rajaratnam.md
      - Kabai (2013): replication/kabai.md
  - Reference:
      - Command line: reference/commands.md
      - Python API: reference/api.md
      - Settings: reference/settings.md
      - Loan tapes: reference/tapes.md
      - Macro files: reference/macro-files.md
      - Outputs: reference/outputs.md
      - Glossary: reference/glossary.md
      - Architecture: reference/architecture.md
