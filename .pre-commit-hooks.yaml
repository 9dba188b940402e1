# Every staged file is passed, since archives are known by their content. "--" keeps a file's name from being a flag.
- id: zipfork-check
  name: no Mac junk
  entry: zipfork check
  args: [--]
  language: node
  require_serial: true
- id: zipfork-strip
  name: remove Mac junk
  entry: zipfork strip --in-place --recursive --gitignore
  args: [--]
  language: node
  require_serial: true
- id: zipfork-audit
  name: no download addresses
  entry: zipfork audit --recursive --gitignore
  args: [--fail-on, high, --]
  language: node
  require_serial: true
