package run

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/internal/notice"
)

func TestAnIdentityIgnoresHowFilesAreNamedButNotWhichIsWhere(t *testing.T) {
	id := identity{Inputs: []record.Input{{Name: "c", Fingerprint: "1"}, {Name: "a,b.csv", Fingerprint: "2"}, {Name: "./c", Fingerprint: "1"}}}
	for setting, want := range map[string]string{
		"c,cdp=3,checkshot=a,b.csv": "<file 1>,cdp=3,checkshot=<file 2>",
		"./c-20:a,b.csv+8":          "<file 1>-20:<file 2>+8",
		"hmc":                       "hmc",
	} {
		if got := id.withoutNames(setting); got != want {
			t.Errorf("%s became %s", setting, got)
		}
	}
}

func TestAStoredIdentityAndOutcomeKeepTheirMeaning(t *testing.T) {
	earlier, ok := parseIdentity(`{"version":"0.1.0","command":"invert ves","settings":{"inputs":"<file 1>"},` +
		`"inputs":[{"name":"a.csv","fingerprint":"f","digest":"d"}],"items":3,"prepared":"p","shard":"1/2"}`)
	if !ok {
		t.Fatal("the identity was not read")
	}
	for want, change := range map[string]func(*identity){
		"": func(id *identity) { id.Inputs[0].Name = "b.csv" },
		"the version of seisbayes was 0.1.0 and is 0.2.0": func(id *identity) { id.Version = "0.2.0" },
		"the content of a.csv has changed":                func(id *identity) { id.Inputs[0].Digest = "e" },
		"the number of traces was 3 and is 4":             func(id *identity) { id.Items = 4 },
		"‹shard› was 1/2 and is not given":                func(id *identity) { id.Shard = "" },
	} {
		id, _ := parseIdentity(jsonOf(earlier))
		change(&id)
		if got := strings.Join(id.changes(earlier).Lines(notice.Note), ""); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	const line = `{"Status":2,"RHat":"+Inf","ESS":"NaN","Misfit":"0.1","Name":"CDP 7","Warnings":["a\nb"]}`
	var o outcome
	if err := json.Unmarshal([]byte(line), &o); err != nil || !math.IsNaN(float64(o.ESS)) || jsonOf(o) != line {
		t.Errorf("got %s, %v", jsonOf(o), err)
	}
	o.Cooling = &cooling{Misfit: 0.4, Expected: 0.3}
	if got := o.upgraded().Notices.Lines(notice.Warning); !slices.Equal(got, []string{"a", "b", "the annealing stalled at a misfit of 0.400, where 0.300 is expected"}) {
		t.Errorf("the warnings of version 1 became %q", got)
	}
}
