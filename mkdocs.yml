site_name: vnfr_bench
strict: true
use_directory_urls: false # so that the site also opens from a folder
hooks: [docs/hooks.py]
exclude_docs: |
  *.py
  __pycache__/
validation:
  anchors: warn
  unrecognized_links: warn

theme:
  name: readthedocs
  highlightjs: false # it would be fetched from elsewhere
extra_css: [site.css]
extra_javascript: [tables.js]

markdown_extensions:
  - toc: { permalink: true, toc_depth: 3 }

plugins:
  - search # docs/search/main.js takes the place of its script
  - mkdocstrings:
      handlers:
        python:
          options:
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_labels: false
            show_signature_annotations: true
            show_root_full_path: false
            show_root_heading: true
            show_source: false
