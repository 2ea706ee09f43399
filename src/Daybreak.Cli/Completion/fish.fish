# Completion for daybreak, beside that of file names.
function __daybreak_choices
    set -l line (commandline --current-process --cut-at-cursor | string replace --regex '^\s*\S+\s' '')
    daybreak "[suggest:"(string length -- "$line")"]" "$line" 2>/dev/null | string match --invert --regex '^(/|-[^-])'
end
complete --command daybreak --arguments '(__daybreak_choices)'
