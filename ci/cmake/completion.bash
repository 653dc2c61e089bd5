# shellcheck shell=bash
# Completion for mbconform. It asks the program, so it cannot fall behind.

_mbconform() {
  local program=$1 word=$2 before=$3 command=("${COMP_WORDS[@]:1:COMP_CWORD-1}") help choices=
  if [[ ${command[0]-} == profile ]]; then command=("${command[@]:0:2}"); else command=("${command[@]:0:1}"); fi
  help=$("$program" "${command[@]}" --help 2>/dev/null)
  if [[ $word == -* ]]; then
    choices=$(sed -n 's/^  \(-.,\)\{0,1\}\(--[a-z0-9-]*\).*/\2/p' <<<"$help")
  elif [[ $before == --profile || ${command[*]} == "profile $before" && $before =~ ^(show|lint)$ ]]; then
    choices=$("$program" list profiles | cut -d ' ' -f 1)
  elif [[ $before == --fault ]]; then
    choices=$("$program" list faults | cut -d ' ' -f 1)
  elif [[ $before == --chip ]]; then
    choices=$("$program" list chips | cut -d ' ' -f 1)
  elif [[ $before == --only || $before == --skip ]]; then
    choices=$("$program" list checks | cut -d ' ' -f 1)
  elif [[ $before =~ ^(--[a-z-]+|list)$ ]]; then
    choices=$(sed -n "s/^  ${before/#list/what} \([a-z0-9]*|[a-z0-9|]*\).*/\1/p" <<<"$help" | tr '|' ' ')
  else
    choices=$(sed -n '/^Subcommands:/,/^$/s/^  \([a-z]*\) .*/\1/p' <<<"$help")
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _mbconform mbconform
