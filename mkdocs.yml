site_name: Sunfirm
site_description: Sizing and dispatch of firm solar hybrids, with a proven gap
# Each page is one file, so that any static file server can serve the built manual.
use_directory_urls: false
exclude_docs: "*.py"

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]

plugins: [search]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - index.md
  - Tutorial: [install.md, tutorial.md, reading-a-result.md]
  - How-to guides:
      - contracts.md
      - life.md
      - assessment.md
      - financing.md
      - units.md
      - app.md
      - dispatch.md
      - studies.md
      - screening.md
      - python.md
      - troubleshooting.md
      - upgrading.md
  - Reference: [commands.md, api.md, scenario.md, sizes.md, inputs.md, assumptions.md, results.md, glossary.md]
  - Explanation: [model.md, resource.md, money.md, method.md, papers.md, code.md]
  - Evidence: [benchmarks.md, validation-plants.md, validation-pilotti.md, validation-richter-zhai.md, data.md]
