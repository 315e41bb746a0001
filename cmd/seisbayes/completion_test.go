package main

import (
	"os/exec"
	"strings"
	"testing"
)

func TestCompletionOffersWhatMayComeNext(t *testing.T) {
	for line, want := range map[string]string{
		"sta":                                 "words stack statics",
		"-q invert p":                         "words poststack prestack",
		"help statics ":                       "words apply estimate",
		"invert prestack ":                    "files",
		"invert prestack a.sgy --wel":         "words --well",
		"invert prestack --well ":             "files",
		"invert prestack -o ":                 "files",
		"invert prestack --seed ":             "words",
		"invert poststack --method ":          "words hmc linear mrf",
		"invert poststack --method=m":         "words --method=mrf",
		"invert poststack --method = l":       "words linear", // as bash parts it
		"invert poststack --method mrf -- --": "files",
		"submit --shards 4 i":                 "words invert",
		"submit invert ves --ar":              "words --array",
		"submit invert ves --dry":             "words --dry-run",
		"completion ":                         "words bash fish zsh",
	} {
		answer := stdoutOf(t, strings.Split("__complete "+line, " ")...)
		if got := strings.Join(strings.Fields(answer), " "); got != want {
			t.Errorf("after %q: got %q, want %q", line, got, want)
		}
	}
}

func TestBashCompletesThroughTheScript(t *testing.T) {
	const script = `source <(seisbayes completion bash)
complete -p seisbayes
COMP_WORDS=(seisbayes invert vsp "a b.sgy" --sensor "") COMP_CWORD=5
_seisbayes seisbayes
echo "${COMPREPLY[@]}"`
	said, err := exec.CommandContext(t.Context(), "bash", "-c", "export GORACE=atexit_sleep_ms=0\n"+script).CombinedOutput() // TestMain puts seisbayes on the path
	if want := "complete -o default -F _seisbayes seisbayes\ngeophone hydrophone\n"; err != nil || string(said) != want {
		t.Errorf("got %q and %v, want %q", said, err, want)
	}
}

func TestAReleaseBuildGivesItsOwnVersion(t *testing.T) {
	defer func(was string) { release = was }(release)
	release = "v1.2.0~rc1"
	if got, want := stdoutOf(t, "--version"), "seisbayes version 1.2.0~rc1\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
