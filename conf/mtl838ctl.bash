# Bash completion for mtl838ctl. Commands and options come from its own help, so they cannot drift.

_mtl838ctl() {
    local program=$1 current=$2 previous=$3 commands command="" word choices
    case $previous in
        --config | --device | --pcap | --runtime-dir | --output) return ;; # file names
        --parity) choices="none odd even" ;;
        --mode) choices="rtu ascii" ;;
        --units) choices="C F K" ;;
        --baud) choices="300 1200 2400 4800 9600 19200 38400 57600 115200" ;;
        *)
            commands=$("$program" --help | sed -n '/^Options:/q; s/^  \([a-z]\+\) .*/\1/p')
            for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
                if [[ $'\n'$commands$'\n' == *$'\n'$word$'\n'* ]]; then
                    command=$word
                    break
                fi
            done
            if [[ $current == -* ]]; then
                choices="--help $("$program" ${command:+"$command"} --help |
                    sed -n '/^Options:/,/^Example/p' | grep -o -- '--[a-z0-9-]\+')"
            elif [[ -z $command ]]; then
                choices=$commands
            else
                return
            fi
            ;;
    esac
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$current")
}

complete -o default -F _mtl838ctl mtl838ctl
