library_sources += files('generate.c', 'messages.c', 'places.c', 'references.c', 'rule_book.c', 'schema.c',
  'template.c', 'type_table.c')
library_sources += custom_target('types.inc', input: 'types.yaml', output: 'types.inc',
  command: [embed, 'types_text', '@INPUT@'], capture: true)
