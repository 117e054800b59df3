# `make docs` builds the site. Its pages keep the paths that they have in the repository.
site_name: kcenter-lifetimes
site_dir: build/site
strict: true
use_directory_urls: false
hooks: [docs/hooks.py]
extra_css: [site.css]
watch: [README.md, proofs_notes, kcenter_lifetimes]

# The hooks add the sections Python, Commands and Proofs.
nav:
  - Home: README.md
  - Guides:
      - docs/stream.md
      - docs/implementation.md
      - docs/paper.md
  - Reference:
      - Streams:
          - docs/files.md
          - docs/running.md
          - docs/answers.md
          - docs/snapshots.md
      - The oracle:
          - docs/oracle.md
          - docs/failures.md
          - docs/protocol.md
      - Speed:
          - docs/fast.md
          - docs/benchmarks.md
      - docs/contributing.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [navigation.tabs, navigation.sections, navigation.footer, content.code.copy, search.highlight]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
    - media: "(prefers-color-scheme: dark)"
      scheme: slate

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}  # as GitHub does

plugins:
  - search:
      separator: '[\s.,()=]+|(?<!\w)-+'  # so that `query` finds `TwoApprox.query`, and `gap` finds `--gap`
  - mkdocstrings:
      handlers:
        python:
          paths: [., invariants]
          options:
            docstring_section_style: list
            filters: ["!^_"]
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            preload_modules: [kcenter_invariants]
            separate_signature: true
            show_bases: false
            show_labels: false
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            signature_crossrefs: true
