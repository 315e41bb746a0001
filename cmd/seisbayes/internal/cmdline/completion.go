package cmdline

import (
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// completeWord is the hidden command through which the shells' scripts ask what may come next. It takes the words after
// the program's name, the last being the one under the cursor, and prints "files" or "words", and then any candidates.
const completeWord = "__complete"

// CompletionScripts holds the script for each shell.
var CompletionScripts = map[string]string{
	"bash": `_seisbayes() {
	local kind word
	COMPREPLY=()
	{
		read -r kind
		while read -r word; do COMPREPLY+=("$word"); done
	} < <("${1/#\~/$HOME}" __complete "${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null)
	[[ $kind == files ]] || compopt +o default 2>/dev/null
	return 0
}
complete -o default -F _seisbayes seisbayes
`,
	"zsh": `#compdef seisbayes
_seisbayes() {
	local -a answer
	answer=("${(@f)$(${~words[1]} __complete "${(@)words[2,CURRENT]}" 2>/dev/null)}")
	compset -P '*='
	if [[ $answer[1] == files ]]; then
		_files
	else
		compadd -- "${(@)answer[2,-1]#*=}"
	fi
}
if [[ $funcstack[1] == _seisbayes ]]; then _seisbayes "$@"; else compdef _seisbayes seisbayes; fi
`,
	"fish": `function __seisbayes_answer
	set -l words (commandline -opc)
	set -l current (commandline -ct)
	$words[1] __complete $words[2..-1] "$current" 2>/dev/null
end
complete -c seisbayes -f -a '(__seisbayes_answer)[2..-1]'
complete -c seisbayes -n 'contains files (__seisbayes_answer)[1]' -F
`,
}

// printCompletions answers completeWord.
func (a *App) printCompletions(w io.Writer, words []string) error {
	if len(words) == 0 {
		words = []string{""}
	}
	before, current, prefix := words[:len(words)-1], words[len(words)-1], ""
	switch flag, value, joined := strings.Cut(current, "="); {
	case current == "=": // bash parts --method=h into three words
		current = ""
	case len(before) > 0 && before[len(before)-1] == "=":
		before = before[:len(before)-1]
	case joined && strings.HasPrefix(flag, "-"):
		before, current, prefix = append(slices.Clone(before), flag), value, flag+"="
	}
	candidates, files := a.mayFollow(before, current)
	lines := []string{"words"}
	if files {
		lines[0] = "files"
	}
	for _, candidate := range candidates {
		if strings.HasPrefix(candidate, current) {
			lines = append(lines, prefix+candidate)
		}
	}
	_, err := fmt.Fprintln(w, strings.Join(lines, "\n"))
	return err
}

// namesFile finds the placeholders of a file's name, or of what may start with one, as a window does with a horizon's.
var namesFile = regexp.MustCompile(`FILE|TABLE|FOLDER|WELL|GATHERS|OUT|REPORT|T0:T1`)

// mayFollow returns the words that may follow those of a command line, or says that a file's name may.
func (a *App) mayFollow(before []string, current string) (words []string, files bool) {
	c, next := a.Declared(""), a.Under("")
	var valued *Flag  // whose value comes next
	var outer []*Flag // of a command that wraps another
	for _, word := range before {
		switch flag := c.Find(strings.TrimLeft(word, "-")); {
		case word == "=":
		case valued != nil:
			valued = nil
		case word == "--" && a.Commands[c.Command].Wraps == "":
			return nil, true
		case strings.HasPrefix(word, "-") && flag.TakesValue():
			valued = flag
		case slices.Contains(next, word):
			name := strings.TrimSpace(c.Command + " " + word)
			if a.Commands[c.Command].Wraps != "" {
				name, outer = word, c.Flags
			}
			c, next = a.Declared(name), append(a.Under(name), strings.Fields(a.Commands[name].Wraps)...)
			c.Flags = append(c.Flags, outer...)
		}
	}
	switch {
	case valued != nil:
		return valued.words, valued.words == nil && namesFile.MatchString(valued.placeholder())
	case strings.HasPrefix(current, "-"):
		return slices.Compact(slices.Sorted(slices.Values(a.flagWords(c)))), false
	case c.Command == "completion":
		return slices.Sorted(maps.Keys(CompletionScripts)), false
	}
	return next, next == nil
}
