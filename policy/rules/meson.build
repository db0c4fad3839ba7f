embed = find_program('../embed.sh')
