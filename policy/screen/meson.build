library_sources += files('consistency.c', 'default_list.c', 'operations.c', 'path.c', 'place.c', 'token.c')
library_sources += custom_target('operations.inc', input: 'operations.yaml', output: 'operations.inc',
  command: [embed, 'operations_text', '@INPUT@'], capture: true)
