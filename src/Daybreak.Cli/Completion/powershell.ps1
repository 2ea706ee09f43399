# Completion for daybreak. Where it suggests nothing, file names are completed.
Register-ArgumentCompleter -Native -CommandName daybreak -ScriptBlock {
    param($word, $command, $cursor)
    $length = $cursor - $command.Extent.StartOffset
    $line = $command.ToString().PadRight($length).Substring(0, $length)
    daybreak "[suggest:$length]" $line |
        Where-Object { $_.StartsWith($word) -and ($word.StartsWith('-') -or $_ -notmatch '^[-/]') } |
        ForEach-Object { [System.Management.Automation.CompletionResult]::new($_) }
}
