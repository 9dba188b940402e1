- id: zipfork-check
  name: no Mac metadata in archives
  entry: zipfork strip --check
  language: node
  files: &archives (?i)\.(zip|tar|tgz|tar\.gz|epub|cbz|jar|kmz)$
- id: zipfork-strip
  name: remove Mac metadata from archives
  entry: zipfork strip --in-place
  language: node
  files: *archives
- id: zipfork-audit
  name: no download addresses in archives
  entry: zipfork audit
  args: [--fail-on, high]
  language: node
  files: *archives
