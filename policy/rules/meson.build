library_sources += files(
  'explain.c', 'fields.c', 'hints.c', 'index.c', 'marks.c', 'needles.c', 'pattern.c', 'policy.c', 'portion.c',
  'rule.c', 'rule_selector.c', 'scopes.c', 'secrets.c', 'select.c', 'selectors.c', 'settle.c', 'sieve.c',
  'view.c', 'walk.c')

foreach name, file : {'builtin': 'builtin.yaml', 'schema': 'policy.schema.json'}
  library_sources += custom_target(name + '.inc', input: file, output: name + '.inc',
    command: [embed, name + '_text', '@INPUT@'], capture: true)
endforeach
