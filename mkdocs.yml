# The manual as a site: `make docs`. It loads nothing from other hosts, so it works offline.
site_name: memm
site_description: Which genes act on a trait through which brain connections, and how much?
use_directory_urls: false
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections]
  palette: {primary: blue grey, accent: indigo}
extra_css: [site.css]
hooks: [tools/site_hooks.py] # builds the navigation
markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
