# What `meson install` adds to the program and the library.
data = get_option('datadir')
manual = data / 'doc/sepp'

install_subdir('../../docs', install_dir: manual, strip_directory: true)
install_data('sepp.yaml', install_dir: data / 'sepp')
install_data('completion.bash', rename: 'sepp', install_dir: data / 'bash-completion/completions')
install_data('completion.zsh', rename: '_sepp', install_dir: data / 'zsh/site-functions')

# systemd looks under lib/, whatever `libdir` is.
install_data('sepp.sysusers', rename: 'sepp.conf', install_dir: 'lib/sysusers.d')
configure_file(input: 'sepp.service.in', output: 'sepp.service',
  configuration: {'bindir': get_option('prefix') / get_option('bindir')},
  install_dir: 'lib/systemd/system')

if not meson.is_cross_build()
  custom_target('sepp.1',
    output: 'sepp.1',
    command: [find_program('manual-page.sh'), sepp, get_option('prefix') / manual],
    capture: true,
    install: true,
    install_dir: get_option('mandir') / 'man1')
endif
