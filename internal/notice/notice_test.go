package notice_test

import (
	"encoding/json"
	"math"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/seisbayes/seisbayes/internal/notice"
)

func TestANoticeKeepsTheFiguresThatItsWordsGive(t *testing.T) {
	found := notice.Warn("tie.far", "{count} of 100% moved {shift_ms:+.1f} ms {}, at {well}", 3, 12.34, "down", "{a}%d")
	n := found.Advise("raise ‹max shift› above {limit_ms}", float32(8)).About("A-1").About("line.sgy")
	if want := "line.sgy: A-1: 3 of 100% moved +12.3 ms down, at {a}%d; raise ‹max shift› above 8"; n.String() != want {
		t.Errorf("got %q, want %q", n, want)
	}
	if want := (map[string]any{"count": 3.0, "shift_ms": 12.34, "well": "{a}%d", "limit_ms": 8.0}); !reflect.DeepEqual(n.Figures, want) {
		t.Errorf("got %v, want %v", n.Figures, want)
	}
	if !math.IsNaN(found.Number("limit_ms")) {
		t.Error("the advice changed the notice that it was made from")
	}
}

func TestStoredNoticesComeBackAsTheyWere(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		number := rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{math.NaN(), math.Inf(1)})).Draw(t, "number")
		text := rapid.String().Draw(t, "text")
		list := notice.List{notice.Guess("a.b", "{x} {name}", number, text).About(text), notice.Warn("c.d", "none").Advise("{}", text)}
		if got := notice.Stored(list.Attributes("estimates"), "estimates"); !reflect.DeepEqual(got, list) {
			t.Fatalf("got %#v, want %#v", got, list)
		}
	})
}

func TestSentencesThatWereStoredAloneAreNoticesToo(t *testing.T) {
	got := notice.Stored(map[string]any{"estimates": "one\ntwo", "warnings": "three; do this"}, "estimates")
	if len(got.Without(notice.Sentence)) != 0 || strings.Join(got.Lines(notice.Estimate), "|") != "one|two" || got.At(notice.Warning)[0].String() != "three; do this" {
		t.Errorf("got %v", got)
	}
	if err := json.Unmarshal([]byte(`["old", {"code": "a.b", "finding": "new"}]`), &got); err != nil || got[0].Code != notice.Sentence || got[1].Code != "a.b" {
		t.Errorf("got %v and %v", got, err)
	}
}

func TestOnlyKnownOptionsAreSpelt(t *testing.T) {
	spelling := func(option string) string { return map[string]string{"allow cut": "--allow-cut"}[option] }
	if got := notice.Spell("‹odd›.sgy: is cut short; give ‹allow cut›", spelling); got != "‹odd›.sgy: is cut short; give --allow-cut" {
		t.Errorf("got %q", got)
	}
}
