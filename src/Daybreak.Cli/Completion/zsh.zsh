# Completion for daybreak. Where it suggests nothing, file names are completed.
_daybreak() {
  local line="${words[2,CURRENT]}"
  local -a choices
  choices=(${(f)"$(${words[1]} "[suggest:${#line}]" "$line" 2>/dev/null)"})
  [[ $PREFIX == -* ]] || choices=(${choices:#[-/]*})
  compadd -a choices || _files
}
(( $+functions[compdef] )) || { autoload -Uz compinit && compinit }
compdef _daybreak daybreak
