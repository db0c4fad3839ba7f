#compdef sepp
# Reads the commands and options from --help, so it fits whichever version is installed.

local program=${(Q)~words[1]} help line specification
local -a chosen commands options match mbegin mend

while help=$($program $chosen --help 2>/dev/null); do
    commands=(${(f)"$(sed -n '/^Commands:$/,/^$/s/^  \([^ ]*\) */\1:/p' <<<$help)"})
    (( CURRENT > 2 && ${commands[(I)${(b)words[2]}:*]} )) || break
    chosen+=($words[2])
    shift words
    (( CURRENT-- ))
done

if (( $#commands )) && [[ $PREFIX != -* ]]; then
    _describe command commands
    return
fi

for line in ${(f)"$(sed -n '/^Options:$/,$p' <<<$help)"}; do
    [[ $line == (#b)' '##(-?|)(, |)(--[^ ]##)' '([^ ]#)' '#(*) ]] || continue
    specification="[${${match[5]//\[/\\[}//\]/\\]}]"
    case $match[4] in
    '') ;;
    *FILE* | *DIR*) specification+=":${match[4]//:/\\:}:_files" ;;
    *) specification+=":${match[4]//:/\\:}: " ;;
    esac
    options+=("*$match[3]${match[4]:+=}$specification")
    [[ -z $match[1] ]] || options+=("*$match[1]${match[4]:++}$specification")
done
_arguments $options '*:file:_files'
