# Completion for daybreak. Where it suggests nothing, file names are completed.
_daybreak() {
  local word=${COMP_WORDS[COMP_CWORD]} line=${COMP_LINE:0:COMP_POINT} choices
  line=${line#*"${COMP_WORDS[0]}" }
  choices=$("${COMP_WORDS[0]}" "[suggest:${#line}]" "$line" 2>/dev/null)
  [[ $word == -* ]] || choices=$(grep -v '^[-/]' <<<"$choices")
  COMPREPLY=($(compgen -W "$choices" -- "$word"))
}
complete -o default -F _daybreak daybreak
