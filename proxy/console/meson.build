page_files = []
foreach name : [
  'index.html', 'icon.svg', 'base.css', 'editor.css', 'overview.css', 'policies.css',
  'api.js', 'breakdown.js', 'chart.js', 'dialog.js', 'diff.js', 'dom.js', 'draft.js', 'editor.js', 'format.js',
  'main.js', 'metrics.js', 'overview.js', 'peers.js', 'policies.js', 'policy-actions.js', 'policy-list.js',
  'portions.js', 'preview.js', 'revisions.js', 'sample.js', 'samples.js', 'sign-in.js', 'theme.js', 'timeline.js',
  'yaml.js']
  page_files += files('page' / name)
endforeach

program_sources += files('console.c')
program_sources += custom_target('page.inc', input: page_files, output: 'page.inc',
  command: [find_program('bundle.sh'), embed, '@INPUT@'], capture: true)
